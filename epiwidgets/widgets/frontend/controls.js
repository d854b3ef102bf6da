// Menus, buttons, and the grid of sliders for strata. Each is built once and updated in place.

import { make, setText } from "./dom.js";
import { SliderField } from "./slider.js";

/** @import { Actions, Button, Choice, Control, Grid } from "./types.js" */

// Up to this many sliders, each gets the full width.
const MOST_ROOMY_SLIDERS = 8;

export class ButtonRow {
  /** @param {Button[]} buttons @param {Actions} actions */
  constructor(buttons, actions) {
    this.buttons = buttons;
    this.elements = buttons.map(({ label }, index) => {
      const element = make("button", { type: "button" }, label);
      element.addEventListener("click", () => {
        const { settings } = this.buttons[index];
        const problem = actions.problem(settings);
        actions.drag(false);
        if (!problem) actions.change(settings);
        actions.say(this.element, problem);
      });
      return element;
    });
    this.element = make("div", { class: "epi-buttons" }, ...this.elements);
  }

  /** @param {Button[]} buttons */
  update(buttons) {
    this.buttons = buttons;
    buttons.forEach(({ enabled }, index) => {
      this.elements[index].toggleAttribute("disabled", !enabled);
    });
  }
}

class Menu {
  /** @param {Choice} choice @param {Actions} actions */
  constructor(choice, actions) {
    this.choice = choice;
    const options = choice.options.map(({ value, label }) => make("option", { value }, label));
    this.select = make("select", { name: choice.setting }, ...options);
    const caption = make("span", { class: "epi-caption" }, choice.label);
    this.element = make("label", { class: "epi-menu" }, caption, this.select);
    this.select.addEventListener("change", () => {
      const { value, carries } = this.choice.options[this.select.selectedIndex];
      const changes = { ...carries?.settings, [choice.setting]: value };
      const problem = actions.problem(changes);
      actions.drag(false);
      if (problem) this.update(this.choice);
      else actions.change(changes);
      actions.say(this.element, problem || (carries?.notice ?? ""));
    });
  }

  /** @param {Choice} choice */
  update(choice) {
    this.choice = choice;
    if (this.select.value !== choice.value) this.select.value = choice.value;
  }
}

class StrataGrid {
  /** @param {Grid} grid @param {Actions} actions */
  constructor(grid, actions) {
    this.actions = actions;
    /** @type {{element: HTMLElement, heading: HTMLElement, fields: SliderField[]}[]} */
    this.rows = [];
    const headings = grid.sliders.map(({ label }) => make("span", {}, label));
    this.list = make(
      "div",
      { class: "epi-strata" },
      make("div", { class: "epi-columns", "aria-hidden": "true" }, ...headings),
    );
    this.buttons = new ButtonRow(grid.buttons, actions);
    this.element = make("div", { class: "epi-grid" }, this.list, this.buttons.element);
    this.element.style.setProperty("--epi-columns", String(grid.sliders.length));
  }

  /** @param {Grid} grid */
  update(grid) {
    for (const row of this.rows.splice(grid.labels.length)) row.element.remove();
    grid.labels.forEach((label, index) => {
      this.rows[index] ??= this.addRow(grid, index, label);
      const { heading, fields } = this.rows[index];
      setText(heading, label);
      fields.forEach((field, column) => {
        field.update(grid.sliders[column]);
      });
    });
    const crowded = grid.labels.length * grid.sliders.length > MOST_ROOMY_SLIDERS;
    this.element.classList.toggle("epi-compact", crowded);
    this.buttons.update(grid.buttons);
  }

  /** @param {Grid} grid @param {number} index @param {string} label */
  addRow(grid, index, label) {
    const fields = grid.sliders.map(
      (slider) => new SliderField(slider, this.actions, { index, label }),
    );
    const heading = make("div", { class: "epi-stratum-name" });
    const element = make(
      "div",
      { class: "epi-stratum" },
      heading,
      ...fields.map((field) => field.element),
    );
    this.list.append(element);
    return { element, heading, fields };
  }
}

/**
 * @param {Control} control
 * @param {Actions} actions
 * @returns {{element: HTMLElement, update: (control: any) => void}}
 */
export function buildControl(control, actions) {
  if (control.type === "slider") return new SliderField(control, actions);
  return control.type === "choice" ? new Menu(control, actions) : new StrataGrid(control, actions);
}

// A widget's controls. Each is built once and updated in place.

import { FourfoldTable } from "../counts/fourfold.js";
import { StratumEditor } from "../counts/stratum_editor.js";
import { make, setText } from "../dom.js";
import { attempt } from "./buttons.js";
import { CountGrid, StrataGrid } from "./grids.js";
import { SliderField } from "./slider.js";

/** @import { Actions, Choice, Control, Switch } from "../types.js" */

class Menu {
  /** @param {Choice} choice @param {Actions} actions */
  constructor(choice, actions) {
    this.choice = choice;
    const options = choice.options.map(({ value, label }) => make("option", { value }, label));
    this.select = make("select", { name: choice.setting }, ...options);
    if (choice.in_header) this.select.title = this.select.ariaLabel = choice.label;
    const caption = make("span", { class: "epi-caption" }, choice.label);
    this.element = make("label", { class: "epi-menu" }, caption, this.select);
    this.select.addEventListener("change", () => {
      const { value, carries } = this.choice.options[this.select.selectedIndex];
      const changes = { [choice.setting]: value, ...carries?.settings };
      attempt(actions, changes, this.element, carries?.notice);
      this.update(this.choice);
    });
  }

  /** @param {Choice} choice */
  update(choice) {
    this.choice = choice;
    if (this.select.value !== choice.value) this.select.value = choice.value;
  }
}

class Checkbox {
  /** @param {Switch} control @param {Actions} actions */
  constructor({ setting }, actions) {
    this.input = make("input", { type: "checkbox", name: setting });
    this.caption = make("span");
    this.element = make("label", { class: "epi-switch" }, this.input, this.caption);
    this.input.addEventListener("change", () => {
      if (!attempt(actions, { [setting]: this.input.checked }, this.element)) {
        this.input.checked = !this.input.checked;
      }
    });
  }

  /** @param {Switch} control */
  update({ label, value }) {
    setText(this.caption, label);
    this.input.checked = value;
  }
}

const BUILDERS = {
  slider: SliderField,
  choice: Menu,
  switch: Checkbox,
  grid: StrataGrid,
  counts: CountGrid,
  fourfold: FourfoldTable,
  strata: StratumEditor,
};

/**
 * @param {Control} control
 * @param {Actions} actions
 * @returns {{element: HTMLElement, update: (control: any) => void,
 *   table?: HTMLElement, choose?: (stratum: number) => void}}
 */
export function buildControl(control, actions) {
  return new BUILDERS[control.type](/** @type {any} */ (control), actions);
}

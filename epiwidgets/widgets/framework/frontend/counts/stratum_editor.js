// The chosen stratum: its name, full-size sliders for its counts, and buttons to add and remove.

import { attempt } from "../controls/buttons.js";
import { make, setAttribute, setHidden } from "../dom.js";
import { countSliders, setDigits } from "./fourfold.js";

/** @import { Actions, Strata } from "../types.js" */

/** A name that no stratum has yet. @param {string[]} names */
export function freshName(names) {
  let number = names.length + 1;
  while (names.includes(String(number))) number += 1;
  return String(number);
}

export class StratumEditor {
  /** @param {Strata} control @param {Actions} actions */
  constructor(control, actions) {
    this.control = control;
    this.actions = actions;
    this.chosen = 0;
    this.shownName = "";
    /** @type {ReturnType<typeof countSliders>[]} */
    this.strata = [];
    const label = "Name of the chosen stratum";
    this.name = make("input", { type: "text", "aria-label": label, title: label });
    this.name.addEventListener("change", () => this.rename());
    this.add = make("button", { type: "button", "aria-label": "Add stratum" }, "Add");
    this.remove = make("button", { type: "button", "aria-label": "Remove stratum" }, "Remove");
    this.add.addEventListener("click", () => this.addStratum());
    this.remove.addEventListener("click", () => this.removeStratum());
    this.element = make(
      "div",
      { class: "epi-editor" },
      make("div", { class: "epi-chosen" }, this.name, this.add, this.remove),
    );
  }

  /** @param {string[]} names @param {number[][]} counts */
  change(names, counts) {
    const { names_setting, sliders } = this.control;
    const changes = { [names_setting]: names, [sliders[0].setting]: counts };
    return attempt(this.actions, changes, this.element);
  }

  /** @returns {number[][]} */
  get counts() {
    return this.actions.settings()[this.control.sliders[0].setting];
  }

  rename() {
    const name = this.name.value.trim();
    if (name) this.change(this.control.names.with(this.chosen, name), this.counts);
    else this.actions.say(this.element, "A stratum needs a name.");
    this.name.value = this.control.names[this.chosen];
  }

  /** It is empty, so that no result changes until it is given counts. */
  addStratum() {
    const { names, sliders } = this.control;
    if (!this.change([...names, freshName(names)], [...this.counts, sliders.map(() => 0)])) return;
    this.actions.choose(names.length);
    this.name.select();
  }

  removeStratum() {
    this.change(
      this.control.names.toSpliced(this.chosen, 1),
      this.counts.toSpliced(this.chosen, 1),
    );
    if (this.remove.disabled) this.name.focus();
  }

  /** @param {number} stratum */
  choose(stratum) {
    // A name that is being typed belongs to the stratum that was chosen until now.
    if (stratum !== this.chosen) this.name.blur();
    this.chosen = stratum;
    this.showChosen();
  }

  showChosen() {
    const { names, names_setting } = this.control;
    this.strata.forEach(({ element }, row) => {
      setHidden(element, row !== this.chosen);
    });
    const state = JSON.stringify([this.chosen, names[this.chosen]]);
    if (state === this.shownName) return;
    this.shownName = state;
    setAttribute(this.name, "name", `${names_setting}[${this.chosen}]`);
    this.name.value = names[this.chosen];
  }

  /** @param {Strata} control */
  update(control) {
    this.control = control;
    const { names, sliders } = control;
    for (const { element } of this.strata.splice(names.length)) element.remove();
    names.forEach((name, row) => {
      if (!this.strata[row]) {
        this.strata[row] = countSliders(sliders, this.actions, row);
        this.element.append(this.strata[row].element);
      }
      // A drag changes only the stratum in hand.
      if (row !== this.chosen && this.actions.isDragging()) return;
      this.strata[row].fields.forEach((field, column) => {
        field.update(sliders[column], name);
      });
    });
    if (!this.actions.isDragging()) setDigits(sliders, this.element);
    this.remove.toggleAttribute("disabled", names.length === 1);
    if (this.chosen >= names.length) this.actions.choose(names.length - 1);
    else this.showChosen();
  }
}

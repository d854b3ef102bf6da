// Changes that are made at a stroke, and the buttons that make them.

import { make, setText } from "../dom.js";

/** @import { Actions, Button, Settings } from "../types.js" */

/**
 * Make changes, or say by the control why they cannot be made.
 * @param {Actions} actions @param {Settings} changes @param {Element} anchor
 * @returns {boolean} Whether they were made.
 */
export function attempt(actions, changes, anchor, notice = "") {
  const problem = actions.problem(changes);
  actions.drag(false);
  if (!problem) actions.change(changes);
  actions.say(anchor, problem || notice);
  return !problem;
}

export class ButtonRow {
  /** @param {Button[]} buttons @param {Actions} actions */
  constructor(buttons, actions) {
    this.buttons = buttons;
    this.elements = buttons.map((_, index) => {
      const element = make("button", { type: "button" });
      element.addEventListener("click", () => {
        attempt(actions, this.buttons[index].settings, this.element);
      });
      return element;
    });
    this.element = make("div", { class: "epi-buttons" }, ...this.elements);
  }

  /** @param {Button[]} buttons */
  update(buttons) {
    this.buttons = buttons;
    buttons.forEach(({ label, enabled }, index) => {
      setText(this.elements[index], label);
      this.elements[index].toggleAttribute("disabled", !enabled);
    });
  }
}

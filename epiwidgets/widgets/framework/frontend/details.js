// Tests, notes and fine print, folded into one line.

import { make, setText } from "./dom.js";

/** @import { Scene } from "./types.js" */

export class Details {
  /** @param {HTMLElement[]} readouts */
  constructor(readouts) {
    // The notes say what to beware of, so they begin in the line itself.
    this.preview = make("span", { class: "epi-preview epi-answer", "aria-hidden": "true" });
    this.hasReadouts = readouts.length > 0;
    const name = this.hasReadouts ? "More numbers and notes" : "Notes and methods";
    this.notes = make("div", { class: "epi-notes epi-answer" });
    this.finePrint = make("div", { class: "epi-notes epi-answer" });
    this.element = make(
      "details",
      { class: "epi-details" },
      make("summary", {}, make("span", {}, name), this.preview),
      make("div", { class: "epi-readouts epi-minor" }, ...readouts),
      this.notes,
      this.finePrint,
    );
  }

  /** @param {Scene} scene */
  update(scene) {
    const notes = scene.notes.filter(Boolean);
    const finePrint = scene.fine_print.join(" ").trim();
    setText(this.preview, notes.join(" "));
    setText(this.notes, notes.join(" "));
    setText(this.finePrint, finePrint);
    const isEmpty = !(this.hasReadouts || notes.length || finePrint);
    this.element.classList.toggle("epi-empty", isEmpty);
  }
}

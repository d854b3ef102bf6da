// A number on display.

import { make, setAttribute, setText } from "./dom.js";

/** @import { Readout } from "./types.js" */

export class ReadoutCard {
  /** @param {Readout} readout */
  constructor({ name, role }) {
    this.label = make("span", { class: "epi-label" });
    // The sentence is announced on a change; the numbers as well would be too much.
    this.output = make("output", { name, "aria-live": "off" });
    this.detail = make("span", { class: "epi-detail" });
    this.pinned = make("span", { class: "epi-was" });
    const parts = [this.label, this.output, this.detail, this.pinned];
    this.element = make("label", { class: "epi-readout" }, ...parts);
    this.element.style.setProperty("--epi-role", `var(--epi-${role})`);
  }

  /** @param {Readout} readout @param {Readout | undefined} pinned @param {boolean} isHidden */
  update({ label, text, detail }, pinned, isHidden) {
    setText(this.label, label);
    setAttribute(this.output, "aria-label", label);
    setText(this.output, isHidden ? "?" : text);
    // A blank that is not collapsed keeps the line, so that nothing moves on the reveal.
    setText(this.detail, isHidden && detail ? "\u00a0" : detail);
    // The pinned number stays in view, since it is what the class guesses from.
    const name = pinned?.label === label ? "" : ` ${pinned?.label}`;
    setText(this.pinned, pinned ? `pinned${name}: ${pinned.text}` : "");
  }
}

// The finding, with each estimate in the color that it has in the charts.

import { make, setAttribute, setText } from "./dom.js";

/** @import { Readout } from "./types.js" */

const NUMBER = /(-?\d+(?:[.,]\d+)*%?)/;
// A longer finding is set smaller, so that it leaves the charts their room.
const MOST_LARGE_LETTERS = 230;

export class Sentence {
  constructor() {
    this.element = make("div", { class: "epi-sentence", "aria-live": "polite" });
    this.isDragging = false;
    // In a drag the box grows but does not shrink, so that the charts do not bounce.
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      if (this.isDragging) this.element.style.minHeight = `${contentRect.height}px`;
    });
    this.observer.observe(this.element);
  }

  /** @param {string} text @param {Readout[]} readouts @param {boolean} isDragging */
  update(text, readouts, isDragging) {
    const { element } = this;
    this.isDragging = isDragging;
    if (!isDragging) element.classList.toggle("epi-wordy", text.length > MOST_LARGE_LETTERS);
    const pieces = text.split(NUMBER);
    while (element.children.length > pieces.length) element.lastElementChild?.remove();
    pieces.forEach((piece, index) => {
      const span = element.children[index] ?? element.appendChild(make("span"));
      // A number that could be either of two things is left plain.
      const [only, other] = readouts.filter((readout) => !readout.minor && readout.text === piece);
      const isSure = only && !other && pieces.indexOf(piece) === pieces.lastIndexOf(piece);
      const isMarked = isSure && only.role !== "ink";
      setText(span, piece);
      setAttribute(span, "style", isMarked ? `color:var(--epi-${only.role});font-weight:650` : "");
    });
  }

  close() {
    this.observer.disconnect();
  }
}

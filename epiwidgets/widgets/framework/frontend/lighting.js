// Pointing at a stratum, in a chart or among the controls, lights it up everywhere.

/** Vega leaves each mark's row on its element. @param {any} element @returns {number} */
export function stratumAt(element) {
  const row = element.closest("[data-stratum]");
  return Math.max(row ? Number(row.dataset.stratum) : (element.__data__?.datum?.stratum ?? -1), -1);
}

export class Lighting {
  /** @param {HTMLElement} widget @param {{light: (stratum: number) => void}[]} charts */
  constructor(widget, charts) {
    this.widget = widget;
    this.charts = charts;
    this.pointed = -1;
    this.chosen = -1;
    this.lit = -1;
    widget.addEventListener("pointerover", ({ target }) => this.point(stratumAt(target)));
    widget.addEventListener("focusin", ({ target }) => this.point(stratumAt(target)));
    widget.addEventListener("pointerleave", () => this.point(-1));
  }

  /** @param {number} stratum */
  point(stratum) {
    this.pointed = stratum;
    this.show();
  }

  /** @param {number} stratum */
  choose(stratum) {
    this.chosen = stratum;
    this.show();
  }

  show() {
    const lit = this.pointed < 0 ? this.chosen : this.pointed;
    if (lit === this.lit) return;
    this.lit = lit;
    for (const chart of this.charts) chart.light(lit);
    for (const row of this.widget.querySelectorAll("[data-stratum]")) {
      row.classList.toggle("epi-lit", stratumAt(row) === lit);
    }
  }
}

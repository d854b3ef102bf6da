// The entry for a widget that is never shown, and only brings Vega to the page.

import { Plot } from "../charts/plot.js";
import { takeVega, whenVegaComes } from "./vega.js";

/** @import { Embed } from "../types.js" */

/**
 * Vega's first chart is its slowest, so it draws one out of sight while Python is still importing.
 * @param {Embed} embed
 */
async function rehearse(embed) {
  const scale = { domain: [0, { expr: "top" }] };
  const spec = {
    data: { name: "rows" },
    params: [{ name: "top", value: 2 }],
    autosize: "none",
    transform: [{ filter: "datum.x < top" }],
    encoding: {
      x: { field: "x", type: "quantitative", axis: null, scale },
      color: { field: "role", legend: null },
    },
    layer: ["text", "rule", "line", "point", "rect"].map((mark) => ({ mark })),
  };
  const plot = new Plot(document.createElement("div"), 100);
  plot.update({ tables: { rows: [{ x: 1, role: "a" }] }, params: {}, description: "" });
  await plot.start(embed, spec, "vega-lite");
  plot.close();
}

export default {
  /** @param {{model: any}} context */
  initialize({ model }) {
    // A failure is left for a widget to report.
    if (model.get("_vega")) whenVegaComes().then(rehearse, () => {});
    takeVega(model);
  },
};

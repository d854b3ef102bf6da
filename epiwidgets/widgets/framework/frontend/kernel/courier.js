// A widget that is never shown, and only brings Vega to the page: see courier.py.

import { Plot } from "../charts/plot.js";
import { receiveVega } from "./vega.js";

/** @import { Embed } from "../types.js" */

/**
 * Vega's first chart is its slowest, so it draws one out of sight while Python is still importing.
 * @param {Embed} embed
 */
async function rehearse(embed) {
  const update = {
    x: [
      { test: "!isValid(datum.x)", value: 0 },
      { scale: "x", field: "x" },
    ],
    y: { signal: "min(height / 2, datum.x < top ? 1 : 2)" },
    text: { signal: '"" + datum.x' },
    limit: { value: 50 },
    fill: { scale: "color", field: "x" },
  };
  const spec = {
    autosize: "none",
    signals: [{ name: "top", value: 2 }],
    data: [
      { name: "rows" },
      { name: "some", source: "rows", transform: [{ type: "filter", expr: "datum.x < top" }] },
    ],
    scales: [
      { name: "x", domain: [0, { signal: "top" }], range: [0, { signal: "width" }] },
      { name: "color", type: "ordinal", domain: [1], range: ["black"] },
    ],
    marks: ["text", "rule", "line", "symbol", "rect"].map((type) => ({
      type,
      from: { data: "some" },
      encode: { update },
    })),
  };
  const plot = new Plot(document.createElement("div"), 100);
  plot.update({ tables: { rows: [{ x: 1 }] }, params: {}, description: "" });
  await plot.start(embed, spec);
  plot.close();
}

/** @param {{model: any}} context */
export function deliver({ model }) {
  // A failure is left for a widget to report.
  if (model.get("_vega")) receiveVega(model.get("_vega")).then(rehearse, () => {});
  // Python then closes it. Until it does, the notebook must not save Vega.
  model.set("_vega", "");
  model.save_changes();
}

// A widget that is never shown, and only brings Vega to the page: see courier.py.

import { receiveVega } from "./vega.js";

/** @param {{model: any}} context */
export function deliver({ model }) {
  if (model.get("_vega")) receiveVega(model.get("_vega"));
  // Python then closes it. Until it does, the notebook must not save Vega.
  model.set("_vega", "");
  model.save_changes();
}

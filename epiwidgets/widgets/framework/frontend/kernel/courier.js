// The entry for a widget that is never shown, and only brings Vega to the page.

import { takeVega } from "./vega.js";

export default {
  /** @param {{model: any}} context */
  initialize: ({ model }) => takeVega(model),
};

// Tells the user when saving the notebook would not keep a widget's settings.

import { setText } from "../dom.js";
import { markerOf } from "./still.js";

// Long enough for a change to go to Python and come back as an updated output.
const ROUND_TRIP_MS = 1200;

const REMEDY = "In JupyterLab, turn on Settings > Save Widget State Automatically";

/**
 * Watch the output that `record.py` makes.
 * @param {any} model
 * @param {HTMLElement} status
 * @returns {() => void} Stops watching.
 */
export function watchSaving(model, status) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  const warning = () => {
    // The remedy is JupyterLab's and Notebook's. Voilà, marimo and a console save no outputs.
    if (!status.closest(".jp-NotebookPanel")) return "";
    // JupyterLab has no public way to ask this. Without it, the warning only shows too often.
    if (model.widget_manager?._settings?.saveState) return "";
    const markers = [...document.querySelectorAll(markerOf(model))];
    const revisions = markers.map((marker) => Number(marker.getAttribute("data-revision")));
    if (revisions.length === 0) {
      return `These settings will not be saved with the notebook. ${REMEDY}.`;
    }
    if (Math.max(...revisions) >= model.get("_revision")) return "";
    return (
      "These settings cannot be saved yet: Python is busy or gone, or the page was reloaded. " +
      `${REMEDY}, or put the numbers in the cell and run it again.`
    );
  };

  const check = () => {
    // A cell that is scrolled far out of view has left the page, marker and all.
    const text = status.isConnected ? warning() : "";
    setText(status, text);
    if (text || !status.isConnected) timer = setTimeout(check, ROUND_TRIP_MS);
  };
  const schedule = () => {
    clearTimeout(timer);
    timer = setTimeout(check, ROUND_TRIP_MS);
  };

  model.on("change:_revision", schedule);
  schedule();
  return () => {
    model.off("change:_revision", schedule);
    clearTimeout(timer);
  };
}

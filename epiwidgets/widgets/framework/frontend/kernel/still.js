// The picture and numbers that stand in a notebook where the widget is not live: see record.py.

import { make } from "../dom.js";
import { pictureOf, pngOf } from "../toolbar/picture.js";
import { drawnUnseen, laidOut } from "../unseen.js";

/** @import { View } from "../view.js" */

// Long enough to let a run of key presses end, and shorter than reaching for Save.
const SETTLED_MS = 250;
const PICTURE_SCALE = 2;

/** A selector for the mark that precedes a widget's still. @param {any} model */
export function markerOf(model) {
  return `[data-epiwidgets-record="${CSS.escape(model.get("_epiwidgets").id)}"]`;
}

/** While this is in the page, the widget shows and its still does not. @param {any} model */
export function coverForStill(model) {
  const rule = `${markerOf(model)} + .epi-saved-summary { display: none; }`;
  return make("style", { class: "epi-live" }, rule);
}

/**
 * Send Python a picture of the charts whenever the settings come to rest.
 * @param {any} model @param {View} view @param {Set<() => void>} listeners Told of each change.
 * @param {AbortSignal} closed
 */
export async function sendPictures(model, view, listeners, closed) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  const send = async () => {
    if (closed.aborted || !model.get("_has_still")) return;
    if (view.isDragging) return schedule();
    const settings = view.host.settings();
    const started = timer;
    await laidOut();
    if (timer !== started) return;
    const isSeen = view.element.checkVisibility({ contentVisibilityAuto: true });
    // JupyterLab does not lay out a cell that is far out of view, so a copy stands in for it.
    const picture = isSeen
      ? pictureOf(view.element)
      : await drawnUnseen({ ...view.host, settings: () => settings }, model.get("_css"), pictureOf);
    const png = await (await pngOf(picture, PICTURE_SCALE)).arrayBuffer();
    model.send({ picture_of: settings }, undefined, [png]);
  };
  const schedule = () => {
    clearTimeout(timer);
    timer = setTimeout(send, SETTLED_MS);
  };

  // Voilà shows a notebook, but never saves one.
  if ("voila" in document.body.dataset || !(await view.isDrawn) || closed.aborted) return;
  listeners.add(schedule);
  closed.addEventListener("abort", () => listeners.delete(schedule));
  schedule();
}

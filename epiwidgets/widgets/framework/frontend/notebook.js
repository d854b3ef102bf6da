// The entry for a notebook: ties a view to an anywidget model.

import { setText } from "./dom.js";
import { deliver } from "./kernel/courier.js";
import { unpacked } from "./kernel/packing.js";
import { preloadPage } from "./kernel/preload.js";
import { keepSaving, reopenedModel } from "./kernel/reopened.js";
import { watchSaving } from "./kernel/saving.js";
import { coverForStill, sendPictures } from "./kernel/still.js";
import { Store } from "./kernel/store.js";
import { isVegaAtHand, loadVega, takeVega } from "./kernel/vega.js";
import { Lecture } from "./toolbar/lecture.js";
import { View } from "./view.js";

/** @import { Blueprint } from "./types.js" */

/**
 * @param {Blueprint} blueprint @param {Store} store @param {Lecture} lecture
 * @param {any} model @param {HTMLElement} el
 */
async function showView(blueprint, store, lecture, model, el) {
  const reopened = await reopenedModel(model);
  const closing = new AbortController();
  const waitingForPython = () =>
    setText(view.waiting, "The charts are waiting for Python. If it is idle, run this cell again.");
  const view = new View({
    blueprint,
    constants: model.get("_constants"),
    initial: model.get("_initial"),
    settings: () => store.settings(),
    change: (changes, dragging) => store.change(changes, dragging),
    lecture,
    embed: () => loadVega(model, waitingForPython, closing.signal),
  });
  store.listeners.add(view.refresh);
  const stopWatching = watchSaving(model, view.status);
  el.append(view.element);
  // Where the charts may never come, the saved picture shows more than the widget would.
  const cover = () => el.append(coverForStill(model));
  if (reopened && !isVegaAtHand()) view.isDrawn.then((isDrawn) => isDrawn && cover());
  else cover();
  if (reopened) keepSaving(reopened, closing.signal);
  else sendPictures(model, view, store.listeners, closing.signal);

  return () => {
    store.listeners.delete(view.refresh);
    closing.abort();
    stopWatching();
    view.close();
  };
}

export const widget = () => {
  /** @type {Store} */
  let store;
  /** @type {Promise<Blueprint>} */
  let blueprint;
  const lecture = new Lecture();
  return {
    /** @param {{model: any}} context */
    initialize({ model }) {
      store = new Store(model);
      blueprint = unpacked(model.get("_blueprint")).json();
      takeVega(model);
    },
    /** @param {{model: any, el: HTMLElement}} context */
    render: async ({ model, el }) => showView(await blueprint, store, lecture, model, el),
  };
};

export const preload = preloadPage;
export const courier = { initialize: deliver };

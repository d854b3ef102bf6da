// The entry for a notebook: ties a view to an anywidget model.

import { setText } from "./dom.js";
import { watchSaving } from "./saving.js";
import { Store } from "./store.js";
import { View } from "./view.js";

/** @import { Embed } from "./types.js" */

const ASK_AGAIN_MS = 5000;

/**
 * Every widget loads its own copy of this module, so what they share hangs on the page.
 * @type {{epiwidgetsEmbed?: Embed,
 *   epiwidgetsVega?: {ready: PromiseWithResolvers<Embed>, askedAt: number}}}
 */
const page = /** @type {any} */ (globalThis);

/**
 * Vega is large, so the kernel is asked for it once per page and it is never saved.
 * A widget whose kernel is gone gets no answer, so the others ask again in their turn.
 * @param {any} model
 * @param {() => void} onDelay
 * @param {AbortSignal} closed
 */
function loadVega(model, onDelay, closed) {
  page.epiwidgetsVega ??= { ready: Promise.withResolvers(), askedAt: -ASK_AGAIN_MS };
  const shared = page.epiwidgetsVega;
  if (page.epiwidgetsEmbed) return shared.ready.promise;

  model.on("msg:custom", async (/** @type {{vega?: string}} */ { vega }) => {
    if (!vega || page.epiwidgetsEmbed) return;
    const url = URL.createObjectURL(new Blob([vega], { type: "text/javascript" }));
    await import(url).then(
      () => shared.ready.resolve(/** @type {Embed} */ (page.epiwidgetsEmbed)),
      shared.ready.reject,
    );
    URL.revokeObjectURL(url);
  });
  const ask = () => {
    shared.askedAt = performance.now();
    model.send({ want: "vega" });
  };
  const askNow = performance.now() - shared.askedAt >= ASK_AGAIN_MS;
  if (askNow) ask();
  const timer = setTimeout(() => {
    if (page.epiwidgetsEmbed) return;
    onDelay();
    if (!askNow) ask();
  }, ASK_AGAIN_MS);
  closed.addEventListener("abort", () => clearTimeout(timer));
  return shared.ready.promise;
}

/** @param {Store} store @param {any} model @param {HTMLElement} el */
function showView(store, model, el) {
  const closing = new AbortController();
  const waitingForPython = () =>
    setText(view.waiting, "The charts are waiting for Python. If it is idle, run this cell again.");
  const view = new View({
    blueprint: JSON.parse(model.get("_blueprint")),
    constants: model.get("_constants"),
    initial: model.get("_initial"),
    settings: () => store.settings(),
    change: (changes, dragging) => store.change(changes, dragging),
    embed: () => loadVega(model, waitingForPython, closing.signal),
  });
  const refresh = () => view.refresh();
  store.listeners.add(refresh);
  const stopWatching = watchSaving(model, view.status);
  el.append(view.element);

  return () => {
    store.listeners.delete(refresh);
    closing.abort();
    stopWatching();
    view.close();
  };
}

export default () => {
  /** @type {Store} */
  let store;
  return {
    /** @param {{model: any}} context */
    initialize({ model }) {
      store = new Store(model);
    },
    /** @param {{model: any, el: HTMLElement}} context */
    render: ({ model, el }) => showView(store, model, el),
  };
};

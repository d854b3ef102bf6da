// The entry for a notebook: ties a view to an anywidget model.

import { setText } from "./dom.js";
import { watchSaving } from "./saving.js";
import { View } from "./view.js";

/** @import { Embed, Settings } from "./types.js" */

// Each revision rewrites an output of the notebook, which is too slow to do on every move.
const REVISION_GAP_MS = 200;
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

/**
 * Raise the revision at once for a lone change, and now and then during a drag.
 * @param {any} model
 */
function revisionCounter(model) {
  let isResting = false;
  let isOwed = false;
  const raise = () => {
    isOwed = isResting;
    if (isResting) return;
    isResting = true;
    model.set("_revision", model.get("_revision") + 1);
    setTimeout(() => {
      isResting = false;
      if (!isOwed) return;
      raise();
      model.save_changes();
    }, REVISION_GAP_MS);
  };
  return raise;
}

/** @param {{model: any, el: HTMLElement}} context */
function render({ model, el }) {
  const names = Object.keys(model.get("_initial"));
  const settings = () => Object.fromEntries(names.map((name) => [name, model.get(name)]));
  const raiseRevision = revisionCounter(model);
  const closing = new AbortController();
  const waitingForPython = () =>
    setText(view.waiting, "The charts are waiting for Python. If it is idle, run this cell again.");

  const view = new View({
    blueprint: JSON.parse(model.get("_blueprint")),
    constants: model.get("_constants"),
    initial: model.get("_initial"),
    settings,
    change: (/** @type {Settings} */ changes) => {
      for (const [name, value] of Object.entries(changes)) model.set(name, value);
      raiseRevision();
      model.save_changes();
      refresh();
    },
    embed: () => loadVega(model, waitingForPython, closing.signal),
  });

  let shown = JSON.stringify(settings());
  const refresh = () => {
    const current = JSON.stringify(settings());
    if (current === shown) return;
    shown = current;
    view.refresh();
  };
  // Settings that change together are announced one by one, and the states between may not exist.
  const refreshSoon = () => queueMicrotask(refresh);
  for (const name of names) model.on(`change:${name}`, refreshSoon);
  const stopWatching = watchSaving(model, view.status);
  el.append(view.element);

  return () => {
    for (const name of names) model.off(`change:${name}`, refreshSoon);
    closing.abort();
    stopWatching();
    view.close();
  };
}

export default { render };

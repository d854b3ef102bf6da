// Gets Vega from the kernel or the server. It is large, so a page takes it once and no notebook
// saves it.

import { moduleOf } from "./packing.js";

/** @import { Embed } from "../types.js" */

const ASK_AGAIN_MS = 5000;

/**
 * Widgets saved by other releases have their own copies of this module, and share this.
 * @type {{epiwidgetsEmbed?: Embed,
 *   epiwidgetsVega?: {ready: PromiseWithResolvers<Embed>, askedAt: number}}}
 */
const page = /** @type {any} */ (globalThis);
page.epiwidgetsVega ??= { ready: Promise.withResolvers(), askedAt: -ASK_AGAIN_MS };
const shared = page.epiwidgetsVega;

function announceVega() {
  shared.ready.resolve(/** @type {Embed} */ (page.epiwidgetsEmbed));
  return shared.ready.promise;
}

/** @param {string | DataView<ArrayBuffer> | undefined} code */
async function install(code) {
  if (!code || page.epiwidgetsEmbed) return;
  await moduleOf(code).then(announceVega, shared.ready.reject);
}

/**
 * Vega comes unasked before a kernel's first widget, since later cells may keep the kernel busy.
 * @param {DataView<ArrayBuffer>} code
 */
export function receiveVega(code) {
  shared.askedAt = performance.now();
  install(code);
}

/** Listen for the kernel's answer to `loadVega`. @param {any} model */
export function takeVega(model) {
  model.on("msg:custom", (/** @type {{vega?: string}} */ message) => install(message.vega));
}

/** Where `epiwidgets lab` serves Vega. No other server does. */
function servedAt() {
  const settings = document.getElementById("jupyter-config-data")?.textContent;
  return JSON.parse(settings || "{}").epiwidgetsVegaUrl;
}

/** Whether Vega can be had with no kernel. */
export function isVegaAtHand() {
  return Boolean(page.epiwidgetsEmbed || servedAt());
}

/** Only where `servedAt` has an address. */
export function fetchVega() {
  // This module comes from a blob, against which no path resolves.
  return import(new URL(servedAt(), location.href).href).then(announceVega);
}

/**
 * A widget whose kernel is gone gets no answer, so the others ask again in their turn.
 * @param {any} model
 * @param {() => void} onDelay
 * @param {AbortSignal} closed
 */
export function loadVega(model, onDelay, closed) {
  if (page.epiwidgetsEmbed) return shared.ready.promise;
  const ask = () => {
    shared.askedAt = performance.now();
    const askKernel = () => model.send({ want: "vega" });
    if (servedAt()) fetchVega().catch(askKernel);
    else askKernel();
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

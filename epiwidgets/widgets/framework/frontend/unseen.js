// A widget drawn off the screen, where it is laid out but nobody meets it.

import { make } from "./dom.js";
import { View } from "./view.js";

/** @import { Host } from "./types.js" */

const OFF_SCREEN = "position: fixed; left: -2000px; top: 0; width: 1000px";

/** Charts take their widths from the page a frame or two after they are drawn. */
export async function laidOut() {
  for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
}

/**
 * @template T
 * @param {Host} host @param {string} css @param {(element: HTMLElement) => T} use
 */
export async function drawnUnseen(host, css, use) {
  const view = new View(host);
  const stage = make("div", { style: OFF_SCREEN, inert: "" });
  stage.attachShadow({ mode: "closed" }).append(make("style", {}, css), view.element);
  document.body.append(stage);
  try {
    await view.isDrawn;
    await laidOut();
    return use(view.element);
  } finally {
    view.close();
    stage.remove();
  }
}

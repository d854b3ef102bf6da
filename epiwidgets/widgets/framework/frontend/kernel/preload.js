// Readies a page of `epiwidgets lab` as it opens: see preloading.py.

import { Lecture } from "../toolbar/lecture.js";
import { drawnUnseen } from "../unseen.js";
import { fetchVega } from "./vega.js";

/** @import { Blueprint, Settings } from "../types.js" */

/**
 * A page's first widget takes twice as long as the next, so one is drawn before any is wanted.
 * @param {{blueprint: Blueprint, constants: Settings, initial: Settings, css: string} | null} sample
 */
export async function preloadPage(sample) {
  // A failure is left for a widget to report.
  const embed = await fetchVega().catch(() => null);
  if (!embed || !sample) return;
  const host = {
    ...sample,
    settings: () => sample.initial,
    change() {},
    lecture: new Lecture(),
    embed: async () => embed,
  };
  await drawnUnseen(host, sample.css, () => {});
}

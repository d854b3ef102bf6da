// Settings from an address may be anything. They must be such as the controls could have made.

/** @import { Runner } from "../program.js" */
/** @import { Scene, Settings } from "../types.js" */
/** @import { Saved } from "./figure.js" */

const MOST_LINKED_ROWS = 100;

/** Such as "2×4×number". With `anyLength`, the first size is left out.
 * @param {any} value @returns {string} */
function formOf(value, anyLength = false) {
  if (typeof value === "number") return Number.isFinite(value) ? "number" : "unusable";
  if (!Array.isArray(value)) return value === null ? "null" : typeof value;
  const forms = new Set(value.map((item) => formOf(item)));
  return `${anyLength ? "" : value.length}×${[...forms].join("|")}`;
}

/** What the controls can do to the settings. @param {Scene} scene @param {Saved} saved */
function reachOf(scene, saved) {
  const offers = [saved.settings, saved.initial, ...scene.presets.map((each) => each.settings)];
  const [typed, chosen] = [new Set(), new Set()];
  let canGrow = false;
  for (const control of /** @type {any[]} */ (scene.controls)) {
    for (const { setting } of control.sliders ?? []) typed.add(setting);
    for (const { settings } of control.buttons ?? []) offers.push(settings);
    for (const { value, carries } of control.options ?? []) {
      offers.push({ [control.setting]: value, ...carries?.settings });
    }
    (control.options ? chosen : typed).add(control.names_setting ?? control.setting);
    canGrow ||= control.type === "strata" || control.buttons?.length > 0;
  }
  return { offers, typed, chosen, canGrow };
}

/** Why these cannot be a widget's settings; empty if they can.
 * @param {any} given @param {Saved} saved @param {Runner} runner */
export function flawInSettings(given, saved, runner) {
  const names = Object.keys(saved.settings);
  if (String(Object.keys(given ?? {}).sort()) !== String(names.toSorted())) {
    return "They are not those of this figure.";
  }
  const { offers, typed, chosen, canGrow } = reachOf(runner.scene(saved.settings, false), saved);
  const rows = names.map((name) => given[name]).find(Array.isArray)?.length;

  /** @param {string} name */
  const isPossible = (name) => {
    const value = given[name];
    const offered = offers.filter((offer) => name in offer).map((offer) => offer[name]);
    const isFromMenu = !typed.has(name) && (chosen.has(name) || typeof value === "string");
    if (isFromMenu) return offered.some((each) => JSON.stringify(each) === JSON.stringify(value));
    // Where strata can be added, each list has an item for each of them.
    if (canGrow && Array.isArray(value) && (value.length !== rows || rows > MOST_LINKED_ROWS)) {
      return false;
    }
    return offered.some((each) => formOf(each, canGrow) === formOf(value, canGrow));
  };
  const wrong = names.find((name) => !isPossible(name));
  return wrong ? `The value of “${wrong}” is not one that it can take.` : runner.problem(given);
}

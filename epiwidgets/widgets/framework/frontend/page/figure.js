// A widget in a page with no Python, which holds the settings itself.

import { Lecture } from "../toolbar/lecture.js";
import { View } from "../view.js";
import { flawInSettings } from "./checking.js";

/** @import { Blueprint, Settings } from "../types.js" */
/** @typedef {{settings: Settings, constants: Settings, initial: Settings}} Saved */

/** A site keeps them in scripts that its pages share. @type {Blueprint[]} */
export const blueprints =
  /** @type {any} */ (globalThis).epiwidgetsBlueprints ??
  JSON.parse(document.getElementById("epi-blueprints")?.textContent ?? "[]");

export class Figure {
  /**
   * @param {Blueprint} blueprint
   * @param {Saved} saved
   * @param {(() => string) | undefined} link
   * @param {(settings: Settings) => void} [onChange] Called before a change is shown.
   */
  constructor(blueprint, saved, link, onChange) {
    this.saved = saved;
    this.settings = saved.settings;
    this.lecture = new Lecture();
    /** @type {View} */
    this.view = new View({
      blueprint,
      constants: saved.constants,
      initial: saved.initial,
      settings: () => this.settings,
      change: (changes) => {
        if (Object.keys(changes).length === 0) return;
        this.settings = { ...this.settings, ...changes };
        onChange?.(this.settings);
        this.view.refresh();
      },
      lecture: this.lecture,
      embed: async () => /** @type {any} */ (globalThis).epiwidgetsEmbed,
      link,
    });
  }

  get isMoved() {
    return JSON.stringify(this.settings) !== JSON.stringify(this.saved.settings);
  }

  /** What a link carries. */
  state() {
    const { kind } = this.saved.constants._call;
    return { kind, settings: this.settings, hidden: this.lecture.isHidden };
  }

  /** Take the state from a link, whole or not at all. @param {any} state */
  restore(state) {
    const flaw =
      state?.kind === this.saved.constants._call.kind
        ? flawInSettings(state.settings, this.saved, this.view.runner)
        : "It was made for another figure.";
    if (flaw) {
      this.refuse(flaw);
      return false;
    }
    this.view.host.change(state.settings, false);
    this.lecture.change({ isHidden: state.hidden === true });
    return true;
  }

  /** @param {string} flaw */
  refuse(flaw) {
    const text = `The link's settings were not used. ${flaw} Ask for a new link.`;
    this.view.say(this.view.toolbar.element, text);
  }
}

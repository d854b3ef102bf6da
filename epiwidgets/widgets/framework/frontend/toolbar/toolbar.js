// The presets and the lecturer's tools, the same on every widget.

import { attempt, ButtonRow } from "../controls/buttons.js";
import { make, setAttribute, setText } from "../dom.js";
import { FullScreen } from "./full_screen.js";
import { savePicture } from "./picture.js";
import { asPython } from "./python.js";

/** @import { Actions, Button, Host } from "../types.js" */

/** @param {string} icon @param {string} label @param {string} hint @param {() => void} act */
function tool(icon, label, hint, act) {
  const attributes = { type: "button", class: `epi-tool epi-${icon}`, title: hint };
  const button = make("button", attributes, make("span", {}, label));
  button.addEventListener("click", act);
  return button;
}

/** The copied code, shown so that it can be copied by hand where a page has no clipboard. */
class CodeCard {
  /** @param {HTMLElement} opener */
  constructor(opener) {
    this.opener = opener;
    this.caption = make("div", { role: "status" });
    this.code = make("textarea", { readonly: "", "aria-label": "Python code", wrap: "off" });
    this.element = make("div", { class: "epi-code-card" }, this.caption, this.code);
    this.element.addEventListener("mousedown", (event) => {
      if (event.target !== this.code) event.preventDefault();
    });
    this.code.addEventListener("blur", () => this.element.remove());
    this.code.addEventListener("keydown", ({ key }) => key === "Escape" && opener.focus());
  }

  /** @param {string} code */
  async copy(code) {
    this.code.value = code;
    this.code.rows = Math.min(code.split("\n").length, 12);
    setText(this.caption, "");
    this.opener.after(this.element);
    this.code.focus();
    try {
      await navigator.clipboard.writeText(code);
      setText(this.caption, "Copied. Paste it into a cell.");
    } catch {
      this.code.select();
      setText(this.caption, "Press Ctrl+C, or ⌘C on a Mac, to copy this.");
    }
  }
}

export class Toolbar {
  /** @param {HTMLElement} widget @param {Host} host @param {Button[]} presets
   * @param {Actions} actions */
  constructor(widget, host, presets, actions) {
    const { lecture } = host;
    const call = host.constants._call;
    this.lecture = lecture;
    this.presets = new ButtonRow(presets, actions);
    this.fullScreen = new FullScreen(widget, () => this.showSwitches());

    const reset = tool("reset", "Reset", "Go back to the starting settings", () => {
      attempt(actions, host.initial, this.element);
    });
    this.hide = tool("hide", "Hide", "Hide the results until the class has guessed", () => {
      lecture.change({ isHidden: !lecture.isHidden });
    });
    this.pin = tool("pin", "Pin", "Pin this state as a faint comparison", () => {
      lecture.change({ pinned: lecture.pinned ? null : host.settings() });
    });
    const copy = tool("copy", "Python", "Copy the settings as Python", () => {
      card.copy(asPython(call, host.settings()));
    });
    const card = new CodeCard(copy);
    /** Off until there are charts to save. */
    this.savers = /** @type {const} */ (["svg", "png"]).map((format) => {
      const name = format.toUpperCase();
      const saver = tool(format, name, `Save the charts as ${name}`, () => {
        savePicture(widget, call.kind, format).catch((error) => {
          actions.say(this.element, `The charts could not be saved. ${error}`);
        });
      });
      saver.disabled = true;
      return saver;
    });
    this.enlarge = tool("enlarge", "Full screen", "Full screen, with large type", () => {
      this.fullScreen.toggle();
    });
    for (const button of [this.hide, this.pin, copy, ...this.savers]) {
      button.ariaLabel = button.title;
    }

    const tools = [reset, this.hide, this.pin, copy, ...this.savers, this.enlarge];
    /** @type {HTMLElement} */
    this.element = make(
      "div",
      { class: "epi-toolbar", role: "group", "aria-label": "Presets and tools" },
      this.presets.element,
      make("div", { class: "epi-tools" }, ...tools),
    );
  }

  allowSaving() {
    for (const saver of this.savers) saver.disabled = false;
  }

  showSwitches() {
    setAttribute(this.hide, "aria-pressed", String(this.lecture.isHidden));
    setAttribute(this.pin, "aria-pressed", String(this.lecture.pinned !== null));
    setAttribute(this.enlarge, "aria-pressed", String(this.fullScreen.isOn));
  }

  /** @param {Button[]} presets */
  update(presets) {
    this.presets.update(presets);
    this.showSwitches();
  }
}

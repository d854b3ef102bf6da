// The presets and the lecturer's tools, the same on every widget.

import { attempt, ButtonRow } from "../controls/buttons.js";
import { make, setAttribute, setText } from "../dom.js";
import { FullScreen } from "./full_screen.js";
import { savePicture } from "./picture.js";
import { asPython } from "./python.js";

/** @import { Actions, Button, Host } from "../types.js" */

/** @param {string} label @param {string} hint @param {() => void} act */
function tool(label, hint, act) {
  const button = make("button", { type: "button", class: "epi-tool", title: hint }, label);
  button.addEventListener("click", act);
  return button;
}

/** A few buttons behind one word. @param {string} label @param {HTMLElement} buttons */
function dropDown(label, buttons) {
  const summary = make("summary", { class: "epi-tool" }, label);
  const menu = make("details", { class: "epi-drop-down" }, summary, buttons);
  const shut = () => {
    summary.focus();
    menu.open = false;
  };
  // Before the button acts, since it may want the focus elsewhere.
  buttons.addEventListener("click", shut, { capture: true });
  // Safari gives a pressed button no focus, and the menu would shut before the click.
  buttons.addEventListener("mousedown", (event) => event.preventDefault());
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !menu.open) return;
    event.stopPropagation();
    shut();
  });
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (!menu.contains(/** @type {Node | null} */ (relatedTarget))) menu.open = false;
  });
  return menu;
}

/** The copied text, shown so that it can be copied by hand where a page has no clipboard. */
class CodeCard {
  /** @param {HTMLElement} opener @param {string} label */
  constructor(opener, label) {
    this.opener = opener;
    this.caption = make("div", { role: "status" });
    this.code = make("textarea", { readonly: "", "aria-label": label, wrap: "off" });
    this.element = make("div", { class: "epi-code-card" }, this.caption, this.code);
    this.element.addEventListener("mousedown", (event) => {
      if (event.target !== this.code) event.preventDefault();
    });
    this.code.addEventListener("blur", () => this.element.remove());
    this.code.addEventListener("keydown", ({ key }) => key === "Escape" && opener.focus());
  }

  /** @param {string} code @param {string} advice */
  async copy(code, advice) {
    this.code.value = code;
    this.code.rows = Math.min(code.split("\n").length, 12);
    setText(this.caption, "");
    if (!this.element.isConnected) this.opener.closest(".epi-toolbar")?.append(this.element);
    this.code.focus();
    try {
      await navigator.clipboard.writeText(code);
      setText(this.caption, `Copied. ${advice}`);
    } catch {
      this.code.select();
      setText(this.caption, "Press Ctrl+C, or ⌘C on a Mac, to copy this.");
    }
  }
}

/** @param {() => string} address */
function linkTool(address) {
  const button = tool("Link", "Copy an address that opens this page at these settings", () => {
    const where = location.protocol === "file:" ? ", wherever the file is in the same place" : "";
    card.copy(address(), `It opens this page at these settings${where}.`);
  });
  const card = new CodeCard(button, "Address");
  return button;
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

    const reset = tool("Reset", "Go back to the starting settings", () => {
      attempt(actions, host.initial, this.element);
    });
    this.hide = tool("Hide", "Hide the results until the class has guessed", () => {
      lecture.change({ isHidden: !lecture.isHidden });
    });
    this.pin = tool("Pin", "Pin this state as a faint comparison", () => {
      lecture.change({ pinned: lecture.pinned ? null : host.settings() });
    });
    const copy = tool("Copy as Python", "Copy the settings as Python", () => {
      card.copy(asPython(call, host.settings()), "Paste it into a cell.");
    });
    /** Off until there are charts to save. */
    this.savers = /** @type {const} */ (["svg", "png"]).map((format) => {
      const name = format.toUpperCase();
      const saver = tool(`Save ${name}`, `Save the charts as ${name}`, () => {
        savePicture(widget, call.kind, format).catch((error) => {
          actions.say(this.element, `The charts could not be saved. ${error}`);
        });
      });
      saver.disabled = true;
      return saver;
    });
    this.enlarge = tool("Full screen", "Full screen, with large type", () => {
      this.fullScreen.toggle();
    });
    for (const button of [this.hide, this.pin, copy, ...this.savers]) {
      button.ariaLabel = button.title;
    }

    const share = dropDown("Share", make("div", { class: "epi-buttons" }, copy, ...this.savers));
    const card = new CodeCard(/** @type {HTMLElement} */ (share.firstElementChild), "Python code");
    /** @type {HTMLElement} */
    this.element = make(
      "div",
      { class: "epi-toolbar", role: "group", "aria-label": "Presets and tools" },
      ...(presets.length ? [dropDown("Presets", this.presets.element)] : []),
      ...[
        reset,
        this.hide,
        this.pin,
        ...(host.link ? [linkTool(host.link)] : []),
        share,
        this.enlarge,
      ],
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

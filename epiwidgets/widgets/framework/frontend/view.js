// A whole widget in a page.

import { Chart } from "./charts/chart.js";
import { buildControl } from "./controls/controls.js";
import { make, setAttribute, setPresent, setText } from "./dom.js";
import { Runner } from "./program.js";
import { ReadoutCard } from "./readouts.js";
import { Toolbar } from "./toolbar/toolbar.js";

/** @import { Actions, Host, Scene } from "./types.js" */

const QUESTION = "What do you expect? The results are hidden until you reveal them.";

/**
 * A key that works a control must not also be a shortcut of the page: in JupyterLab, a digit would
 * turn the cell into a heading.
 * @param {KeyboardEvent} event
 */
function keepKeyInside(event) {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || (event.shiftKey && key === "Enter")) return;
  const isButton = /** @type {Element} */ (target).matches("button, summary");
  if (!isButton || key === "Enter" || key === " ") event.stopPropagation();
}

export class View {
  /** @param {Host} host */
  constructor(host) {
    this.host = host;
    this.runner = new Runner(host.blueprint.program, host.constants);
    /** Works out the pinned state, on the axes of the live one. @type {Runner | null} */
    this.pinnedRunner = null;
    this.isDragging = false;
    const scene = this.runner.scene(host.settings(), false);
    const actions = this.actions();

    // The last two classes stop MathJax from reading dollar signs in labels as math.
    this.element = make("div", { class: "epiwidget tex2jax_ignore mathjax_ignore", role: "group" });
    this.element.addEventListener("keydown", keepKeyInside);
    this.title = make("div", { class: "epi-title" });
    this.toolbar = new Toolbar(this.element, host, scene.presets, actions);
    this.sentence = make("div", { class: "epi-sentence", "aria-live": "polite" });
    this.reveal = make("button", { type: "button", class: "epi-reveal" }, "Reveal");
    this.reveal.addEventListener("click", () => {
      this.toolbar.hide.focus();
      host.lecture.change({ isHidden: false });
    });
    this.cards = scene.readouts.map((readout) => new ReadoutCard(readout));
    this.charts = host.blueprint.panels.map((panel) => new Chart(panel));
    this.waiting = make("div", { class: "epi-waiting" }, "Drawing the charts…");
    this.controls = scene.controls.map((control) => buildControl(control, actions));
    this.message = make("div", { class: "epi-message", role: "alert" });
    this.status = make("div", { class: "epi-status", role: "status" });
    this.warning = make("div", { class: "epi-warning", role: "note" });
    this.notes = make("div", { class: "epi-notes epi-answer" });
    this.finePrint = make("span", { class: "epi-answer" });
    this.element.append(this.layOut(scene));

    // In a drag the sentence's box grows but does not shrink, so that the charts do not bounce.
    this.observer = new ResizeObserver(([{ contentRect }]) => {
      if (this.isDragging) this.sentence.style.minHeight = `${contentRect.height}px`;
    });
    this.observer.observe(this.sentence);
    this.refresh = this.refresh.bind(this);
    host.lecture.listeners.add(this.refresh);
    this.show(scene);
    this.startCharts();
  }

  /** @param {Scene} scene */
  layOut(scene) {
    /** @param {string} name @param {{element: HTMLElement}[]} parts */
    const group = (name, parts) => make("div", { class: name }, ...parts.map((p) => p.element));
    /** @param {boolean} minor */
    const cards = (minor) => this.cards.filter((_, i) => scene.readouts[i].minor === minor);
    const charts = group("epi-charts", this.charts);
    charts.append(this.waiting);
    const folded = [make("summary", {}, "Methods and source"), this.finePrint];
    return make(
      "div",
      { class: "epi-layout" },
      make("div", { class: "epi-header" }, this.title, this.toolbar.element),
      make(
        "div",
        { class: "epi-results" },
        ...(scene.warning ? [this.warning] : []),
        make("div", { class: "epi-finding" }, this.sentence, this.reveal),
        group("epi-readouts", cards(false)),
        charts,
      ),
      group("epi-controls", this.controls),
      make(
        "div",
        { class: "epi-footer" },
        group("epi-readouts epi-minor", cards(true)),
        this.status,
        this.notes,
        ...(scene.fine_print.length ? [make("details", { class: "epi-notes" }, ...folded)] : []),
      ),
    );
  }

  /** @returns {Actions} */
  actions() {
    const { host } = this;
    return {
      settings: host.settings,
      problem: (changes) => this.runner.problem({ ...host.settings(), ...changes }),
      change: (changes) => host.change(changes, this.isDragging),
      drag: (dragging) => {
        const ended = this.isDragging && !dragging;
        this.isDragging = dragging;
        if (!ended) return;
        this.show(this.runner.scene(host.settings(), false));
        host.change({}, false);
      },
      say: (anchor, text) => this.say(anchor, text),
    };
  }

  /** @param {Element} anchor @param {string} text */
  say(anchor, text) {
    setText(this.message, text);
    if (!text) return this.message.remove();
    const place = anchor.closest(".epi-compact .epi-stratum, .epi-counts, .epi-header") ?? anchor;
    if (place.nextSibling !== this.message) place.after(this.message);
  }

  async startCharts() {
    try {
      const embed = await this.host.embed();
      await Promise.all(this.charts.map((chart) => chart.start(embed)));
      this.waiting.remove();
      this.toolbar.allowSaving();
    } catch (error) {
      setText(this.waiting, `The charts could not be drawn. ${error}`);
    }
  }

  /** Show the host's current settings. */
  refresh() {
    const settings = this.host.settings();
    // A link made in the browser can set a value that no control would have allowed.
    const problem = this.runner.problem(settings);
    this.say(this.toolbar.element, problem);
    if (!problem) this.show(this.runner.scene(settings, this.isDragging));
  }

  pinnedScene() {
    const { blueprint, constants, lecture } = this.host;
    if (!lecture.pinned) return undefined;
    this.pinnedRunner ??= new Runner(blueprint.program, constants, this.runner);
    return this.pinnedRunner.scene(lecture.pinned, false);
  }

  /** @param {Scene} scene The runner's latest. */
  show(scene) {
    const pinned = this.pinnedScene();
    const { isHidden } = this.host.lecture;
    this.element.classList.toggle("epi-guessing", isHidden);
    setText(this.title, scene.title);
    setAttribute(this.element, "aria-label", scene.title);
    setText(this.sentence, isHidden ? QUESTION : scene.sentence);
    if (scene.warning) setText(this.warning, `Warning: ${scene.warning}`);
    setText(this.notes, scene.notes.filter(Boolean).join(" "));
    setText(this.finePrint, scene.fine_print.join(" "));
    this.toolbar.update(scene.presets);
    scene.readouts.forEach((readout, index) => {
      this.cards[index].update(readout, pinned?.readouts[index], isHidden);
    });
    scene.controls.forEach((control, index) => {
      setPresent(this.controls[index].element, control.shown);
      if (control.shown) this.controls[index].update(control);
    });
    for (const chart of this.charts) {
      chart.update(scene.charts[chart.panel.name], pinned?.charts[chart.panel.name]);
    }
    if (!this.isDragging) this.toolbar.fullScreen.makeRoom();
  }

  close() {
    this.host.lecture.listeners.delete(this.refresh);
    this.toolbar.fullScreen.close();
    this.observer.disconnect();
    for (const chart of this.charts) chart.close();
  }
}

// A whole widget in a page.

import { Chart } from "./charts/chart.js";
import { HandleLayer } from "./charts/handles.js";
import { buildControl } from "./controls/controls.js";
import { ForestTable } from "./counts/forest_table.js";
import { ImpliedCounts } from "./counts/implied.js";
import { Details } from "./details.js";
import { make, setAttribute, setPresent, setText } from "./dom.js";
import { Lighting, stratumAt } from "./lighting.js";
import { Runner } from "./program.js";
import { ReadoutCard } from "./readouts.js";
import { Sentence } from "./sentence.js";
import { Toolbar } from "./toolbar/toolbar.js";

/** @import { Actions, Host, Scene } from "./types.js" */

/** A message goes after the nearest of these, so that it does not break into a row. */
const MESSAGE_FOLLOWS = ".epi-compact .epi-stratum, .epi-counts, .epi-header, .epi-strip";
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
    this.sentence = new Sentence();
    this.reveal = make("button", { type: "button", class: "epi-reveal" }, "Reveal");
    this.reveal.addEventListener("click", () => {
      this.toolbar.hide.focus();
      host.lecture.change({ isHidden: false });
    });
    this.cards = scene.readouts.map((readout) => new ReadoutCard(readout));
    /** @type {ForestTable | undefined} */
    this.forest = undefined;
    const strata = scene.controls.find((control) => control.type === "strata");
    this.charts = host.blueprint.panels.map((panel) => {
      if (panel.name !== strata?.chart) return new Chart(panel);
      /** @param {string} name */
      const card = (name) => this.cards[scene.readouts.findIndex((each) => each.name === name)];
      this.forest = new ForestTable(panel, strata, actions, [card("adjusted"), card("crude")]);
      return this.forest;
    });
    this.lighting = new Lighting(this.element, this.charts);
    this.waiting = make("div", { class: "epi-waiting" }, "Drawing the charts…");
    this.controls = scene.controls.map((control) => buildControl(control, actions));
    this.handles = new HandleLayer(this.element, this.runner, actions);
    const draggable = this.charts.find(({ panel }) => panel.name === scene.handles?.chart);
    if (draggable instanceof Chart) this.handles.layOver(draggable);
    this.counts = scene.counts && new ImpliedCounts(scene.counts);
    this.message = make("div", { class: "epi-message", role: "alert" });
    this.status = make("div", { class: "epi-status", role: "status" });
    this.warning = make("div", { class: "epi-warning", role: "note" });
    const minor = this.cards.filter((_, index) => scene.readouts[index].minor);
    this.details = new Details(minor.map((card) => card.element));
    const layout = this.element.appendChild(this.layOut(scene));
    this.details.element.addEventListener("toggle", () => {
      layout.classList.toggle("epi-unfolded", this.details.element.open);
      this.forest?.fit();
    });

    this.refresh = this.refresh.bind(this);
    host.lecture.listeners.add(this.refresh);
    this.show(scene);
    if (strata) this.followChoice(actions);
    /** Whether the charts could be drawn. */
    this.isDrawn = this.startCharts();
  }

  /** @param {Scene} scene */
  layOut(scene) {
    /** @param {string} name @param {{element: HTMLElement}[]} parts */
    const group = (name, parts) => make("div", { class: name }, ...parts.map((p) => p.element));
    const major = this.cards.filter((_, index) => !scene.readouts[index].minor);
    const tables = this.controls.flatMap(({ table }) => (table ? [{ element: table }] : []));
    const charts = group("epi-charts", this.charts);
    charts.append(this.waiting);
    /** @param {boolean} wanted */
    const controls = (wanted) =>
      this.controls.filter((_, index) => Boolean(scene.controls[index].in_header) === wanted);
    this.toolbar.element.prepend(...controls(true).map((menu) => menu.element));
    // A list of strata needs a column. A few sliders make a strip under the charts.
    const hasList = scene.controls.some(({ type }) => type === "grid" || type === "counts");
    return make(
      "div",
      { class: `epi-layout ${hasList ? "epi-with-column" : "epi-with-strip"}` },
      make("div", { class: "epi-header" }, this.title, this.toolbar.element),
      make(
        "div",
        { class: "epi-results" },
        ...(scene.warning ? [this.warning] : []),
        make("div", { class: "epi-finding" }, this.sentence.element, this.reveal),
        group("epi-readouts epi-major", [...tables, ...(this.forest ? [] : major)]),
        charts,
      ),
      group(`epi-controls ${hasList ? "epi-column" : "epi-strip"}`, controls(false)),
      make(
        "div",
        { class: "epi-footer" },
        this.status,
        this.counts?.element ?? "",
        this.details.element,
      ),
    );
  }

  /**
   * A stratum is chosen in its row or at its point. The focus alone does not choose it, or Tab
   * could reach only the last one's sliders.
   * @param {Actions} actions
   */
  followChoice(actions) {
    for (const type of ["click", "input"]) {
      this.element.addEventListener(type, ({ target }) => {
        if (stratumAt(target) >= 0) actions.choose(stratumAt(target));
      });
    }
    actions.choose(0);
  }

  /** @returns {Actions} */
  actions() {
    const { host } = this;
    return {
      settings: host.settings,
      isDragging: () => this.isDragging,
      problem: (changes) => this.runner.problem({ ...host.settings(), ...changes }),
      change: (changes) => host.change(changes, this.isDragging),
      drag: (dragging) => {
        const ended = this.isDragging && !dragging;
        this.isDragging = dragging;
        if (!ended) return;
        this.show(this.runner.scene(host.settings(), false));
        host.change({}, false);
      },
      choose: (stratum) => {
        this.lighting.choose(stratum);
        for (const control of this.controls) control.choose?.(stratum);
      },
      say: (anchor, text) => this.say(anchor, text),
    };
  }

  /** @param {Element} anchor @param {string} text */
  say(anchor, text) {
    setText(this.message, text);
    if (!text) return this.message.remove();
    // A table of counts has no room for a message, so it goes under the table's sliders.
    const strip =
      anchor.closest(".epi-table, .epi-forest") && this.element.querySelector(".epi-strip");
    const place = strip ?? anchor.closest(MESSAGE_FOLLOWS) ?? anchor;
    if (place.nextSibling !== this.message) place.after(this.message);
  }

  async startCharts() {
    try {
      const embed = await this.host.embed();
      // The table first, since the chart beside it gets the room that is left.
      for (const chart of new Set([this.forest, ...this.charts])) chart?.fit();
      await Promise.all(this.charts.map((chart) => chart.start(embed)));
      this.waiting.remove();
      this.toolbar.allowSaving();
      return true;
    } catch (error) {
      setText(this.waiting, `The charts could not be drawn. ${error}`);
      return false;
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
    if (scene.warning) setText(this.warning, `Warning: ${scene.warning}`);
    this.sentence.update(isHidden ? QUESTION : scene.sentence, scene.readouts, this.isDragging);
    this.details.update(scene);
    this.handles.update(scene);
    if (scene.counts) this.counts?.update(scene.counts);
    this.toolbar.update(scene.presets);
    scene.readouts.forEach((readout, index) => {
      this.cards[index].update(readout, pinned?.readouts[index], isHidden);
    });
    scene.controls.forEach((control, index) => {
      setPresent(this.controls[index].element, control.shown);
      if (control.shown) this.controls[index].update(control);
      if (control.type === "strata") this.forest?.showCounts(control);
    });
    for (const chart of this.charts) {
      chart.update(scene.charts[chart.panel.name], pinned?.charts[chart.panel.name]);
    }
    if (!this.isDragging) this.toolbar.fullScreen.makeRoom();
  }

  close() {
    this.host.lecture.listeners.delete(this.refresh);
    this.toolbar.fullScreen.close();
    this.sentence.close();
    for (const chart of this.charts) chart.close();
  }
}

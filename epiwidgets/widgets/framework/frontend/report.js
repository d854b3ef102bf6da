// The entry for an HTML report: the same view, with its settings held in the page.

import { Lecture } from "./toolbar/lecture.js";
import { View } from "./view.js";

const blueprints = JSON.parse(document.getElementById("epi-blueprints")?.textContent ?? "[]");

for (const figure of document.querySelectorAll("[data-epiwidget]")) {
  const saved = JSON.parse(figure.getAttribute("data-epiwidget") ?? "");
  let { settings } = saved;
  const view = new View({
    blueprint: blueprints[saved.blueprint],
    constants: saved.constants,
    initial: saved.initial,
    settings: () => settings,
    change: (changes) => {
      if (Object.keys(changes).length === 0) return;
      settings = { ...settings, ...changes };
      view.refresh();
    },
    lecture: new Lecture(),
    embed: async () => /** @type {any} */ (globalThis).epiwidgetsEmbed,
  });
  figure.replaceChildren(view.element);
}

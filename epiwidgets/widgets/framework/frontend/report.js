// The entry for an HTML report, slides and the lessons of a site.

import { addressOf, followLinks, hasAddress } from "./page/address.js";
import { blueprints, Figure } from "./page/figure.js";

/** By the id of the element that holds each. @type {Map<string, Figure>} */
const figures = new Map();

/** A link holds the figure whose button was pressed, and any other that was moved.
 * @param {string} place */
function linkTo(place) {
  const linked = [...figures].filter(([id, figure]) => id === place || figure.isMoved);
  return addressOf(place, Object.fromEntries(linked.map(([id, figure]) => [id, figure.state()])));
}

for (const holder of document.querySelectorAll("[data-epiwidget]")) {
  const saved = JSON.parse(holder.getAttribute("data-epiwidget") ?? "");
  const link = hasAddress ? () => linkTo(holder.id) : undefined;
  const figure = new Figure(blueprints[saved.blueprint], saved, link);
  figures.set(holder.id, figure);
  const still = [...holder.childNodes];
  holder.replaceChildren(figure.view.element);
  figure.view.isDrawn.then((isDrawn) => isDrawn || holder.replaceChildren(...still));
}

/** Charts take up room as they are drawn, so scrolling waits for them. @param {string} place */
async function scrollToFigure(place) {
  await Promise.all([...figures.values()].map(({ view }) => view.isDrawn));
  document.getElementById(place)?.scrollIntoView({ block: "nearest" });
}

/** @param {string} flaw @param {string} place */
function refuseLink(flaw, place) {
  (figures.get(place) ?? [...figures.values()][0]).refuse(flaw);
  scrollToFigure(place);
}

followLinks((states, place) => {
  for (const [id, state] of Object.entries(states)) {
    if (figures.has(id)) figures.get(id)?.restore(state);
    else refuseLink("It was made for a figure that is not on this page.", place);
  }
  scrollToFigure(place);
}, refuseLink);

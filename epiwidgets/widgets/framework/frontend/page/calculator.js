// The entry for a site's calculator: one explorer at a time, in the words typed above it.

import { setText } from "../dom.js";
import { Runner } from "../program.js";
import { pythonLiteral } from "../toolbar/python.js";
import { addressOf, followLinks, hasAddress } from "./address.js";
import { blueprints, Figure } from "./figure.js";

/** @import { Program, Settings } from "../types.js" */
/** @import { Saved } from "./figure.js" */

/** @type {(Saved & {name: string, wording: Program})[]} */
const tables = JSON.parse(document.getElementById("epi-tables")?.textContent ?? "");
const holder = /** @type {Element} */ (document.querySelector("[data-epiwidget]"));
const form = /** @type {HTMLFormElement} */ (document.querySelector(".epi-naming"));
const boxes = [...form.querySelectorAll("input")];
const kindMenu = /** @type {HTMLSelectElement} */ (form.table);
const complaint = /** @type {Element} */ (form.querySelector("[role=alert]"));

/** Each is made when first chosen, and then keeps its counts. @type {Figure[]} */
const explorers = [];

/** The boxes that the chosen table has a use for. @returns {Settings} */
function typedLabels() {
  /** @param {HTMLInputElement} box */
  const read = (box) => {
    if (box.type === "checkbox") return box.checked;
    return box.disabled ? "" : box.value.trim().replace(/\s+/g, " ");
  };
  return Object.fromEntries(boxes.map((box) => [box.name, read(box)]));
}

/** Whatever is typed is the reader's own table, and no edit of ours.
 * @param {Settings} constants @param {Settings} settings */
function adopt(constants, { counts, strata }) {
  Object.assign(constants, { original: counts, original_strata: strata });
}

function showWords() {
  const table = tables[kindMenu.selectedIndex];
  const { saved, view } = explorers[kindMenu.selectedIndex];
  const [wording, labels] = [new Runner(table.wording, {}), typedLabels()];
  const problem = wording.problem(labels);
  setText(complaint, problem);
  if (problem) return;
  Object.assign(saved.constants, wording.scene(labels, false));
  const given = Object.entries(labels).filter(([, word]) => word);
  const source = given.length ? [`labels=${pythonLiteral(Object.fromEntries(given))}`] : [];
  saved.constants._call.data = [...table.constants._call.data, ...source];
  view.refresh();
}

function linkToTable() {
  const figure = explorers[kindMenu.selectedIndex].state();
  return addressOf(holder.id, { table: kindMenu.value, labels: typedLabels(), figure });
}

/** @type {Figure | undefined} */
let lastShown;

function showTable() {
  const index = kindMenu.selectedIndex;
  const { settings, initial } = tables[index];
  const constants = structuredClone(tables[index].constants);
  explorers[index] ??= new Figure(
    blueprints[index],
    { settings, initial, constants },
    hasAddress ? linkToTable : undefined,
    (changed) => adopt(constants, changed),
  );
  const figure = explorers[index];
  // Tables that start with the same counts differ only in design, so the reader's counts go along.
  if (lastShown && String(lastShown.saved.initial.counts) === String(initial.counts)) {
    const { counts, strata } = lastShown.settings;
    figure.view.host.change(strata ? { counts, strata } : { counts }, false);
  }
  lastShown = figure;
  form.by.disabled = !settings.strata;
  form.by.parentElement.hidden = !settings.strata;
  holder.replaceChildren(figure.view.element);
  showWords();
  return figure;
}

/** The table's first box takes what was pasted. A phone has no room to show that box for strata. */
function passOnPasted() {
  const text = form.pasted.value;
  form.pasted.value = "";
  const paste = Object.assign(new Event("paste"), { clipboardData: { getData: () => text } });
  holder.querySelector("table input")?.dispatchEvent(paste);
}

for (const box of boxes) box.addEventListener("input", showWords);
form.pasted.addEventListener("input", passOnPasted);
kindMenu.addEventListener("change", showTable);
form.addEventListener("submit", (event) => event.preventDefault());
form.print.addEventListener("click", () => print());
showTable();

followLinks(
  ({ table, labels, figure }) => {
    const index = tables.findIndex(({ name }) => name === table);
    /** @param {HTMLInputElement} box */
    const fits = ({ name, type, maxLength }) =>
      type === "checkbox"
        ? typeof labels[name] === "boolean"
        : typeof labels[name] === "string" && labels[name].length <= maxLength;
    if (index < 0 || !boxes.every(fits)) throw new TypeError();
    kindMenu.selectedIndex = index;
    // The names must not come to stand over counts that are not theirs.
    if (!showTable().restore(figure)) return;
    for (const box of boxes) {
      if (box.type === "checkbox") box.checked = labels[box.name];
      else box.value = labels[box.name];
    }
    showWords();
  },
  (flaw) => lastShown?.refuse(flaw),
);

// A widget's charts as one picture file.

import { make } from "../dom.js";

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const LINE_HEIGHT = 14;
const PICTURE_MARGIN = 12;
// Sharp on a slide or in print.
const PNG_SCALE = 3;
// A page can hold these characters, but a file that has one cannot be opened.
const NOT_XML = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** @param {string} tag @param {Record<string, string | number>} attributes */
function makeSvg(tag, attributes = {}) {
  const element = document.createElementNS(SVG_NAMESPACE, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  return element;
}

/** Outside the page, the style sheet's colors mean nothing. @param {Element} svg
 * @param {HTMLElement} widget */
function spellOutColors(svg, widget) {
  const probe = widget.appendChild(make("span"));
  for (const element of svg.querySelectorAll("[fill], [stroke]")) {
    for (const name of ["fill", "stroke"]) {
      const color = element.getAttribute(name);
      if (!color?.startsWith("var(")) continue;
      probe.style.color = color;
      element.setAttribute(name, getComputedStyle(probe).color);
    }
  }
  probe.remove();
}

/** An element's text, broken where the page wraps it. @param {Element} element */
function linesOf(element) {
  const [texts, range] = [document.createTreeWalker(element, NodeFilter.SHOW_TEXT), new Range()];
  const lines = [];
  let lineBottom = Number.NEGATIVE_INFINITY;
  while (texts.nextNode()) {
    const text = /** @type {Text} */ (texts.currentNode);
    for (const { 0: letter, index } of text.data.matchAll(/./gsu)) {
      range.setStart(text, index);
      range.setEnd(text, index + letter.length);
      const { top, bottom } = range.getBoundingClientRect();
      if (letter.trim() && (top + bottom) / 2 > lineBottom) {
        lines.push("");
        lineBottom = bottom;
      }
      if (lines.length) lines[lines.length - 1] += letter;
    }
  }
  return lines.map((line) => line.trim());
}

/** A chart's plots and the text of its table, if it has one. @param {HTMLElement} chart */
function drawingOf(chart) {
  chart.classList.add("epi-whole");
  const frame = chart.getBoundingClientRect();
  /** In the chart's own pixels, whatever the zoom. @param {Element} element */
  const placeOf = (element) => {
    const { left, top, width, height } = element.getBoundingClientRect();
    const [x, y, w, h] = [left - frame.left, top - frame.top, width, height].map(
      (length) => length / chart.currentCSSZoom,
    );
    return { x, y, w, h };
  };
  const parts = [];
  for (const layer of chart.querySelectorAll(".epi-canvas:not([hidden]) > svg")) {
    const { opacity } = getComputedStyle(/** @type {Element} */ (layer.parentElement));
    const { x, y } = placeOf(layer);
    const group = makeSvg("g", { transform: `translate(${x},${y})`, opacity });
    group.append(...[...layer.children].map((child) => child.cloneNode(true)));
    parts.push(group);
  }
  const cells = chart.querySelectorAll("th, td:not(.epi-for-marks, [colspan])");
  for (const cell of /** @type {NodeListOf<HTMLElement>} */ (cells)) {
    const words = cell.querySelector("input")?.value ?? cell.textContent;
    if (!words || !cell.offsetWidth) continue;
    const { x, y, w, h } = placeOf(cell);
    const { color, fontFamily, fontSize, fontWeight, textAlign } = getComputedStyle(cell);
    const isLeft = textAlign === "left";
    const isHeading = cell.closest("thead") !== null;
    const lines = isHeading ? linesOf(cell) : [words];
    const text = makeSvg("text", {
      y: isHeading ? y + h - 5 - LINE_HEIGHT * (lines.length - 1) : y + h / 2 + 5,
      "text-anchor": isLeft ? "start" : "end",
      fill: color,
      "font-family": fontFamily,
      "font-size": Math.min(Number.parseFloat(fontSize), 13),
      "font-weight": fontWeight,
    });
    lines.forEach((line, index) => {
      const span = makeSvg("tspan", { x: isLeft ? x : x + w, dy: index && LINE_HEIGHT });
      text.appendChild(span).textContent = line;
    });
    parts.push(text);
  }
  const { w, h } = placeOf(chart);
  chart.classList.remove("epi-whole");
  return { parts, width: Math.ceil(w), height: Math.ceil(h) };
}

/** The charts side by side, whole even if they scroll in the page. @param {HTMLElement} widget */
export function pictureOf(widget) {
  const charts = /** @type {HTMLElement[]} */ ([...widget.querySelectorAll(".epi-chart")]);
  const [title, description] = [makeSvg("title"), makeSvg("desc")];
  title.textContent = widget.ariaLabel;
  description.textContent = charts.map((chart) => chart.ariaLabel).join(" ");
  const paper = makeSvg("rect", { width: "100%", height: "100%", fill: "var(--epi-paper)" });
  const parts = [title, description, paper];
  let [width, height] = [PICTURE_MARGIN, 0];
  for (const chart of charts) {
    const drawn = drawingOf(chart);
    const group = makeSvg("g", { transform: `translate(${width},${PICTURE_MARGIN})` });
    group.append(...drawn.parts);
    parts.push(group);
    width += drawn.width + PICTURE_MARGIN;
    height = Math.max(height, drawn.height + 2 * PICTURE_MARGIN);
  }
  const svg = makeSvg("svg", { width, height, viewBox: `0 0 ${width} ${height}` });
  svg.append(...parts);
  spellOutColors(svg, widget);
  const source = new XMLSerializer().serializeToString(svg).replace(NOT_XML, " ");
  return { source, width, height };
}

/** @param {ReturnType<typeof pictureOf>} picture */
export async function pngOf({ source, width, height }, scale = PNG_SCALE) {
  // A report's security policy allows images from data URLs only.
  const image = make("img", { src: `data:image/svg+xml,${encodeURIComponent(source)}` });
  await image.decode();
  const canvas = new OffscreenCanvas(scale * width, scale * height);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

/** @param {HTMLElement} widget @param {string} name @param {"svg" | "png"} format */
export async function savePicture(widget, name, format) {
  const picture = pictureOf(widget);
  const file =
    format === "png" ? await pngOf(picture) : new Blob([picture.source], { type: "image/svg+xml" });
  const href = URL.createObjectURL(file);
  make("a", { href, download: `${name}.${format}` }).click();
  // Some browsers read the address only once the user has chosen a folder.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

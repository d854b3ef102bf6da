// A widget's charts as one picture file.

import { make } from "../dom.js";

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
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

/** The charts side by side, whole even if they scroll in the page. @param {HTMLElement} widget */
function pictureOf(widget) {
  const charts = [...widget.querySelectorAll(".epi-chart")];
  const [title, description] = [makeSvg("title"), makeSvg("desc")];
  title.textContent = widget.ariaLabel;
  description.textContent = charts.map((chart) => chart.ariaLabel).join(" ");
  const paper = makeSvg("rect", { width: "100%", height: "100%", fill: "var(--epi-paper)" });
  const parts = [title, description, paper];
  let [width, height] = [PICTURE_MARGIN, 0];
  for (const chart of charts) {
    const layers = [...chart.querySelectorAll(".epi-canvas:not([hidden]) > svg")];
    for (const layer of layers) {
      const { opacity } = getComputedStyle(/** @type {Element} */ (layer.parentElement));
      const group = makeSvg("g", { transform: `translate(${width},${PICTURE_MARGIN})`, opacity });
      group.append(...[...layer.children].map((child) => child.cloneNode(true)));
      parts.push(group);
    }
    width += Number(layers[0].getAttribute("width")) + PICTURE_MARGIN;
    height = Math.max(height, Number(layers[0].getAttribute("height")) + 2 * PICTURE_MARGIN);
  }
  const svg = makeSvg("svg", { width, height, viewBox: `0 0 ${width} ${height}` });
  svg.append(...parts);
  spellOutColors(svg, widget);
  const source = new XMLSerializer().serializeToString(svg).replace(NOT_XML, " ");
  return { source, width, height };
}

/** @param {ReturnType<typeof pictureOf>} picture */
async function pngOf({ source, width, height }) {
  // A report's security policy allows images from data URLs only.
  const image = make("img", { src: `data:image/svg+xml,${encodeURIComponent(source)}` });
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE * width, PNG_SCALE * height);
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

// A widget's settings as the Python that makes it again.

/** @import { Call, Settings } from "../types.js" */

/** @param {any} value @returns {string} */
export function pythonLiteral(value) {
  if (Array.isArray(value)) return `[${value.map(pythonLiteral).join(", ")}]`;
  if (typeof value === "boolean") return value ? "True" : "False";
  if (value && typeof value === "object") {
    const items = Object.entries(value).map((pair) => pair.map(pythonLiteral).join(": "));
    return `{${items.join(", ")}}`;
  }
  return value === null ? "None" : JSON.stringify(value);
}

/** @param {Call} call @param {Settings} settings */
export function asPython({ kind, data, names, implied }, settings) {
  const keywords = names
    .filter((name) => JSON.stringify(settings[name]) !== JSON.stringify(implied[name]))
    .map((name) => `${name}=${pythonLiteral(settings[name])}`);
  const lines = [...data, ...keywords].map((argument) => `    ${argument},\n`);
  return `import epiwidgets as epi\n\nepi.${kind}(\n${lines.join("")})\n`;
}

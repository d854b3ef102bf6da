// The array operations of numpy that traced formulas use, on nested arrays.
// No epidemiology belongs here: it all arrives from Python as a program.

import { chiSquareTail, normalCdf, normalQuantile } from "./distributions.js";

/** @param {any} value @returns {number} */
function rank(value) {
  return Array.isArray(value) ? 1 + rank(value[0]) : 0;
}

/**
 * Apply a function item by item, by numpy's broadcasting rules.
 * @param {(...items: any[]) => any} apply
 * @param {any[]} operands
 * @returns {any}
 */
function broadcast(apply, operands) {
  let highest = 0;
  for (const operand of operands) highest = Math.max(highest, rank(operand));
  if (highest === 0) return apply(...operands);

  // This runs thousands of times for each move of a slider, hence the plain loops.
  const items = operands.slice();
  const stepped = [];
  let length = 1;
  for (let k = 0; k < operands.length; k++) {
    if (rank(operands[k]) < highest) continue;
    if (operands[k].length === 1) {
      items[k] = operands[k][0];
    } else {
      stepped.push(k);
      length = operands[k].length;
    }
  }
  const result = [];
  for (let i = 0; i < length; i++) {
    for (let s = 0; s < stepped.length; s++) items[stepped[s]] = operands[stepped[s]][i];
    if (highest > 1) result.push(broadcast(apply, items));
    else result.push(items.length === 2 ? apply(items[0], items[1]) : apply(...items));
  }
  return result;
}

/**
 * Reduce along the last axis.
 * @param {(items: any[]) => any} reduce
 * @returns {(values: any[]) => any}
 */
function alongLastAxis(reduce) {
  return (values) => (rank(values) > 1 ? values.map(alongLastAxis(reduce)) : reduce(values));
}

/** @param {any} value @returns {any[]} */
function ravel(value) {
  if (!Array.isArray(value)) return [value];
  return Array.isArray(value[0]) ? value.flatMap(ravel) : value;
}

/**
 * The total weight in each of the bins [0, 1), [1, 2), ... The end bins take what lies beyond.
 * @param {any[]} places @param {any[]} weights @param {number} bins
 */
function tally(places, weights, bins) {
  const totals = Array(bins).fill(0);
  /** @param {any} place @param {any} weight */
  const add = (place, weight) => {
    if (Array.isArray(place)) for (let i = 0; i < place.length; i++) add(place[i], weight[i]);
    else totals[Math.min(Math.max(Math.floor(place), 0), bins - 1)] += weight;
  };
  add(places, weights);
  return totals;
}

/** @param {number} value @param {number} decimals */
function fixedText(value, decimals) {
  if (!Number.isFinite(value)) return "";
  // From 1e21 up, toFixed gives an exponent.
  if (Math.abs(value) >= 1e21) return BigInt(value) + (0).toFixed(decimals).slice(1);
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");
}

/** @param {string} text */
function textWidth(text) {
  let width = 0;
  for (const letter of text) {
    if (letter >= "\u2e80" || "%@MWmw∞≥≤—".includes(letter)) width += 100;
    else if (" .,:;()-/fijlrt".includes(letter)) width += 32;
    else width += letter >= "A" && letter <= "Z" ? 73 : 58;
  }
  return width;
}

/** @type {Record<string, (...items: any[]) => any>} */
const itemwise = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  floor_divide: (a, b) => Math.floor(a / b),
  power: (a, b) => a ** b,
  float_power: (a, b) => (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b),
  fmod: (a, b) => a % b,
  negative: (a) => -a,
  absolute: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
  ceil: Math.ceil,
  sqrt: Math.sqrt,
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  log1p: Math.log1p,
  log10: Math.log10,
  log2: Math.log2,
  cbrt: Math.cbrt,
  hypot: Math.hypot,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  arcsin: Math.asin,
  arccos: Math.acos,
  arctan: Math.atan,
  arctan2: Math.atan2,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  arcsinh: Math.asinh,
  arccosh: Math.acosh,
  arctanh: Math.atanh,
  minimum: Math.min,
  maximum: Math.max,
  less: (a, b) => a < b,
  less_equal: (a, b) => a <= b,
  greater: (a, b) => a > b,
  greater_equal: (a, b) => a >= b,
  equal: (a, b) => a === b,
  not_equal: (a, b) => a !== b,
  bitwise_and: (a, b) => a && b,
  bitwise_or: (a, b) => a || b,
  invert: (a) => !a,
  isnan: Number.isNaN,
  isfinite: Number.isFinite,
  isinf: (a) => Math.abs(a) === Number.POSITIVE_INFINITY,
  where: (condition, a, b) => (condition ? a : b),
  either: (condition, a, b) => (condition ? a : b),
  chdtrc: chiSquareTail,
  ndtr: normalCdf,
  ndtri: normalQuantile,
  fixed: fixedText,
  text_width: textWidth,
  concatenate: (...parts) => parts.join(""),
  with_commas: (/** @type {string} */ number) =>
    number.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ",")),
  contains: (text, part) => text.includes(part),
  capitalized: (text) => {
    const [first = "", second = ""] = text;
    return second === second.toLowerCase() ? first.toUpperCase() + text.slice(first.length) : text;
  },
};

/** @type {Record<string, (...operands: any[]) => any>} */
const wholeArray = {
  sum: alongLastAxis((items) => items.reduce((total, item) => total + item, 0)),
  min: alongLastAxis((items) => Math.min(...items)),
  max: alongLastAxis((items) => Math.max(...items)),
  argmax: alongLastAxis((values) => {
    const items = values.map(Number);
    const largest = Math.max(...items);
    return Number.isNaN(largest) ? items.findIndex(Number.isNaN) : items.indexOf(largest);
  }),
  count_nonzero: (values) => ravel(values).filter(Boolean).length,
  matmul: (/** @type {number[]} */ left, right) =>
    left.reduce((total, item, i) => total + item * right[i], 0),
  any: (items) => items.some(Boolean),
  all: (items) => items.every(Boolean),
  cumsum: (/** @type {any[]} */ items) => {
    let total = 0;
    return items.map((item) => {
      total += item;
      return total;
    });
  },
  ravel,
  size: (values) => ravel(values).length,
  positions: (values) => [...values.keys()],
  arange: (count) => [...Array(count).keys()],
  extract: (wanted, /** @type {any[]} */ items) => items.filter((_, i) => wanted[i]),
  tally,
  hstack: (...parts) => [].concat(...parts),
  column: (/** @type {any[]} */ items) => items.map((item) => [item]),
  transpose: (/** @type {any[][]} */ rows) => rows[0].map((_, i) => rows.map((row) => row[i])),
  take: (items, index) => broadcast((i) => items.at(i), [index]),
  slice: (items, start, stop) => items.slice(start, stop ?? undefined),
  join: (items, separator) => items.filter(Boolean).join(separator),
  chain: (...tables) => [].concat(...tables),
  rows: (/** @type {string[]} */ names, ...columns) => {
    /** @param {boolean} shown @param {any[]} values */
    const row = (shown, ...values) => {
      /** @type {Record<string, any>} */
      const fields = {};
      for (let i = 0; i < names.length; i++) fields[names[i]] = values[i];
      return shown ? fields : null;
    };
    return ravel(broadcast(row, columns)).filter(Boolean);
  },
};

/** @param {string} name @returns {(operands: any[]) => any} */
export function operationNamed(name) {
  const [onItems, onArrays] = [itemwise[name], wholeArray[name]];
  if (onItems) return (operands) => broadcast(onItems, operands);
  if (onArrays) return (operands) => onArrays(...operands);
  throw new Error(`epiwidgets: operations.js has no "${name}"`);
}

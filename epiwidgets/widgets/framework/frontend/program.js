// Replays a program that `tracing.py` recorded.

import { operationNamed } from "./operations.js";

/** @import { Program, Scene, Settings } from "./types.js" */

/** A user's loop can make a chain of steps that would overflow the browser's stack. */
const DEEPEST = 500;

export class Runner {
  /**
   * @param {Program} program
   * @param {Settings} constants
   * @param {Runner} [leader] A runner of the same program, whose held values this one borrows.
   */
  constructor(program, constants, leader) {
    this.leader = leader;
    this.constants = constants;
    /** @type {Settings} */
    this.inputs = {};
    this.isDragging = false;
    this.runs = 0;
    /** For each step, a function that gives its value in the current run. @type {(() => any)[]} */
    this.steps = [];
    /** Steps along a long chain, run in order so that no call nests deeply. @type {(() => any)[]} */
    this.landings = [];
    /** @type {number[]} */
    const depths = [];
    for (const [operation, ...operands] of program.steps) {
      const step = this.compileStep(operation, operands);
      const isGiven = operation === "constant" || operation === "input";
      const depth = isGiven ? 0 : 1 + Math.max(0, ...operands.map((index) => depths[index]));
      if (depth > DEEPEST) this.landings.push(step);
      depths.push(depth > DEEPEST ? 0 : depth);
      this.steps.push(step);
    }
    this.readProblem = this.compileOutput(program.outputs.problem);
    this.readScene = this.compileOutput(program.outputs.scene);
    this.readDragged = this.compileOutput(program.outputs.dragged);
  }

  /** Why these settings cannot exist; empty if they can. @param {Settings} settings */
  problem(settings) {
    this.begin(settings, false);
    return /** @type {string} */ (this.readProblem());
  }

  /** @param {Settings} settings @param {boolean} dragging */
  scene(settings, dragging) {
    this.begin(settings, dragging);
    for (const step of this.landings) step();
    return /** @type {Scene} */ (this.readScene());
  }

  /**
   * The settings that would put a point of a chart at a place.
   * @param {Settings} settings @param {number[]} grab The point's handle, and the place.
   */
  dragged(settings, grab) {
    this.begin({ ...settings, _grab: grab }, true);
    return /** @type {Settings} */ (this.readDragged());
  }

  /** @param {Settings} settings @param {boolean} dragging */
  begin(settings, dragging) {
    this.inputs = { ...this.constants, ...settings };
    this.isDragging = dragging;
    this.runs += 1;
  }

  /** @param {string} operation @param {any[]} operands @returns {() => any} */
  compileStep(operation, operands) {
    if (operation === "constant") return () => operands[0];
    if (operation === "input") return () => this.inputs[operands[0]];

    const sources = operands.map((index) => this.steps[index]);
    /** @type {any} */
    let value;
    if (operation === "hold" && this.leader) {
      const borrow = this.leader.steps[this.steps.length];
      return () => {
        const [own, borrowed] = [sources[0](), borrow()];
        // A value for each stratum is of no use once a stratum has been added or removed.
        return Array.isArray(own) && own.length !== borrowed.length ? own : borrowed;
      };
    }
    if (operation === "hold") {
      return () => {
        if (!this.isDragging || value === undefined) value = sources[0]();
        return value;
      };
    }

    // A step is run only when asked for, and only if an operand has changed since its last run.
    const apply = operationNamed(operation);
    const given = sources.map(() => undefined);
    let lastRun = 0;
    const current = () => {
      if (lastRun === this.runs) return value;
      lastRun = this.runs;
      let isStale = false;
      for (let k = 0; k < sources.length; k++) {
        const operand = sources[k]();
        isStale ||= !Object.is(operand, given[k]);
        given[k] = operand;
      }
      if (isStale) value = apply(given);
      return value;
    };
    if (operation !== "either") return current;
    return () => {
      const condition = sources[0]();
      return Array.isArray(condition) ? current() : sources[condition ? 1 : 2]();
    };
  }

  /** @param {any} tree @returns {() => any} */
  compileOutput(tree) {
    if (tree === null || typeof tree !== "object") return () => tree;
    if ("$" in tree) return this.steps[tree.$];
    const keys = Object.keys(tree);
    const parts = keys.map((key) => this.compileOutput(tree[key]));
    if (Array.isArray(tree)) return () => parts.map((part) => part());
    return () => {
      /** @type {Record<string, any>} */
      const fields = {};
      for (let k = 0; k < keys.length; k++) fields[keys[k]] = parts[k]();
      return fields;
    };
  }
}

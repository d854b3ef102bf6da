// Replays a program that `tracing.py` recorded.

import { operate } from "./operations.js";

/** @import { Program, Scene, Settings } from "./types.js" */

export class Runner {
  /** @param {Program} program @param {Settings} constants */
  constructor(program, constants) {
    this.program = program;
    this.constants = constants;
    /**
     * The values of the "hold" steps when no slider was being dragged.
     * @type {any[]}
     */
    this.held = [];
  }

  /** Why these settings cannot exist; empty if they can. @param {Settings} settings */
  problem(settings) {
    return /** @type {string} */ (this.evaluate(this.program.outputs.problem, settings, false));
  }

  /** @param {Settings} settings @param {boolean} dragging */
  scene(settings, dragging) {
    return /** @type {Scene} */ (this.evaluate(this.program.outputs.scene, settings, dragging));
  }

  /** @param {any} outputs @param {Settings} settings @param {boolean} dragging */
  evaluate(outputs, settings, dragging) {
    const inputs = { ...this.constants, ...settings };
    const { steps } = this.program;
    const values = new Array(steps.length);

    /** @param {number} index @returns {any} */
    const compute = (index) => {
      const [operation, ...operands] = steps[index];
      if (operation === "constant") return operands[0];
      if (operation === "input") return inputs[operands[0]];
      if (operation !== "hold") return operate(operation, operands.map(valueOfStep));
      if (!dragging) this.held[index] = valueOfStep(operands[0]);
      return this.held[index];
    };
    /** @param {number} index */
    const valueOfStep = (index) => {
      values[index] ??= compute(index);
      return values[index];
    };
    /** @param {any} tree @returns {any} */
    const resolve = (tree) => {
      if (Array.isArray(tree)) return tree.map(resolve);
      if (tree === null || typeof tree !== "object") return tree;
      if ("$" in tree) return valueOfStep(tree.$);
      return Object.fromEntries(Object.entries(tree).map(([key, item]) => [key, resolve(item)]));
    };
    return resolve(outputs);
  }
}

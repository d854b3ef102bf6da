// What a lecturer has switched on. All views of a widget share it, and it is not saved.

/** @import { Settings } from "../types.js" */

export class Lecture {
  constructor() {
    this.isHidden = false;
    /** @type {Settings | null} */
    this.pinned = null;
    /** @type {Set<() => void>} */
    this.listeners = new Set();
  }

  /** @param {{isHidden?: boolean, pinned?: Settings | null}} changes */
  change(changes) {
    Object.assign(this, changes);
    for (const listener of this.listeners) listener();
  }
}

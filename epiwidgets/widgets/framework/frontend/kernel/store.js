// A widget's settings as its views see them: the model's, with any changes not yet sent.

/** @import { Settings } from "../types.js" */

// A message to Python costs JupyterLab more than a redraw does, so a drag is not sent move by
// move. It is sent when it pauses or ends. Only if something follows the settings is it also sent
// when it starts, and now and then in between.
const PAUSE_MS = 60;
const LONGEST_WAIT_MS = 1000;

export class Store {
  /** @param {any} model */
  constructor(model) {
    this.model = model;
    this.names = Object.keys(model.get("_initial"));
    /** @type {Settings} */
    this.unsent = {};
    this.sentAt = -LONGEST_WAIT_MS;
    /** @type {ReturnType<typeof setTimeout> | undefined} */
    this.timer = undefined;
    /** @type {Set<() => void>} */
    this.listeners = new Set();
    this.announced = JSON.stringify(this.settings());
    // Settings that change together arrive one by one, and the states between may not exist.
    for (const name of this.names) {
      model.on(`change:${name}`, () => queueMicrotask(() => this.announce()));
    }
  }

  /** @returns {Settings} */
  settings() {
    const sent = this.names.map((name) => [name, this.model.get(name)]);
    return { ...Object.fromEntries(sent), ...this.unsent };
  }

  /** @param {Settings} changes @param {boolean} dragging */
  change(changes, dragging) {
    Object.assign(this.unsent, changes);
    this.announce();
    clearTimeout(this.timer);
    const isDue =
      this.model.get("_is_followed") && performance.now() - this.sentAt >= LONGEST_WAIT_MS;
    if (isDue || !dragging) this.send();
    else this.timer = setTimeout(() => this.send(), PAUSE_MS);
  }

  send() {
    if (Object.keys(this.unsent).length === 0) return;
    const changes = { ...this.unsent, _revision: this.model.get("_revision") + 1 };
    this.unsent = {};
    this.sentAt = performance.now();
    for (const [name, value] of Object.entries(changes)) this.model.set(name, value);
    this.model.save_changes();
  }

  announce() {
    const current = JSON.stringify(this.settings());
    if (current === this.announced) return;
    this.announced = current;
    for (const listener of this.listeners) listener();
  }
}

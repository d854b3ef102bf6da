// A widget that a page has restored from a saved notebook, with no Python behind it.

/**
 * The widget manager's own model, if it has no kernel to talk to.
 * @param {any} model The part of it that anywidget hands out.
 */
export async function reopenedModel(model) {
  const { id } = model.get("_epiwidgets");
  // marimo has no such manager, and always has a kernel.
  if (!model.widget_manager?.has_model?.(id)) return null;
  const whole = await model.widget_manager.get_model(id);
  return whole.comm ? null : whole;
}

/**
 * JupyterLab saves only the models that it takes for live, and would forget this one's moves.
 * @param {any} whole @param {AbortSignal} closed
 */
export function keepSaving(whole, closed) {
  whole.sync = () => {};
  for (const part of [whole, whole.get("layout")].filter(Boolean)) {
    // A restart of the kernel would set it to false again.
    const live = { get: () => !closed.aborted, set() {}, configurable: true };
    Object.defineProperty(part, "comm_live", live);
  }
  whole.on("change:_revision", () => whole.widget_manager.setDirty?.());
}

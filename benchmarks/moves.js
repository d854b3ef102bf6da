// Runs in the page: times a cell, and each move of a slider, until the picture is drawn.

const frame = () => new Promise(requestAnimationFrame);
// A message posted during a frame is delivered once that frame is laid out and painted.
const painted = () =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = resolve;
    port2.postMessage(null);
  });

const SETTLED_MS = 250;
const PICTURES = "svg.marks, img:not(.epi-saved-summary img)";

// The still that a live widget hides is no part of the picture.
const isPicture = ({ attributeName, target, addedNodes }) =>
  !target.closest(".epi-saved-summary") &&
  (attributeName === "src" ||
    target.closest("svg.marks") ||
    [...addedNodes].some((node) => node.matches?.(PICTURES) || node.querySelector?.(PICTURES)));

globalThis.timeCell = async (code, picture) => {
  const { commands, shell } = globalThis.jupyterapp;
  const notebook = shell.currentWidget.content;
  notebook.activeCellIndex = 0;
  const cell = notebook.activeCell;
  cell.model.outputs.clear();
  cell.model.sharedModel.setSource(code);
  cell.inputHidden = true; // so that the whole picture is in view, and has to be painted
  await frame();

  // The time is that of the last change to the picture, so one that is drawn twice pays for it.
  let lastPaint;
  const observer = new MutationObserver((records) => {
    if (!records.some(isPicture)) return;
    const decoded = cell.node.querySelector(picture)?.decode?.();
    lastPaint = Promise.resolve(decoded)
      .then(frame)
      .then(painted)
      .then(() => performance.now());
  });
  observer.observe(cell.node, { subtree: true, attributes: true, childList: true });
  const start = performance.now();
  commands.execute("notebook:run-cell");
  let seen;
  do {
    if (cell.node.querySelector('[data-mime-type$=".error"], .ansi-red-fg'))
      throw new Error(cell.node.textContent);
    seen = lastPaint;
    await new Promise((resolve) => setTimeout(resolve, SETTLED_MS));
  } while (
    seen !== lastPaint ||
    !cell.node.querySelector(picture) ||
    cell.node.querySelector(".epi-waiting")
  );
  observer.disconnect();
  return (await lastPaint) - start;
};

globalThis.timeMoves = async (root, move, values) => {
  const times = [];
  for (const value of values) {
    let drawnAt = 0;
    const changed = Promise.withResolvers();
    const observer = new MutationObserver((records) => {
      if (!records.some(isPicture)) return;
      drawnAt = performance.now();
      changed.resolve();
    });
    observer.observe(root, { subtree: true, attributes: true, childList: true });
    // A browser hands over pointer moves at the start of a frame, one for each frame of a drag.
    await frame();
    const start = performance.now();
    const giveUp = setTimeout(() => changed.reject(`Moving to ${value} drew nothing`), 60_000);
    move(value);
    await painted();
    if (!drawnAt) {
      await changed.promise;
      await root.querySelector("img")?.decode();
      await frame();
      await painted();
    }
    times.push({ drawn: drawnAt - start, painted: performance.now() - start });
    observer.disconnect();
    clearTimeout(giveUp);
  }
  return times;
};

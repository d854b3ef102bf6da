// Runs in the page: moves a slider and times each move until the picture is redrawn.

globalThis.timeMoves = async (root, move, values) => {
  const frame = () => new Promise(requestAnimationFrame);
  // A message posted during a frame is delivered once that frame is laid out and painted.
  const painted = () =>
    new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = resolve;
      port2.postMessage(null);
    });
  const isPicture = (record) =>
    record.attributeName === "src" ||
    record.target.parentElement?.closest("svg") ||
    [...record.addedNodes].some((node) => node.matches?.("img") || node.querySelector?.("img"));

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
  }
  return times;
};

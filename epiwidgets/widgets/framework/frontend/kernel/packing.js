// Text and code as Python sends them.

/** What `assets.packed` compressed. @param {string} packed */
export function unpacked(packed) {
  const letters = atob(packed);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  // Not through a Blob, which would take the bytes to another process and back.
  const stream = /** @type {ReadableStream} */ (new Response(bytes).body);
  return new Response(stream.pipeThrough(new DecompressionStream("deflate")));
}

/** @param {string | DataView<ArrayBuffer>} code */
export function moduleOf(code) {
  const url = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  return import(url).finally(() => URL.revokeObjectURL(url));
}

/**
 * Every widget brings the script, but a page runs it once, and is then quicker with each widget.
 * @param {string} name Its hash, since a saved widget may bring that of another release.
 * @param {string} packed
 */
export function sharedModule(name, packed) {
  const page = /** @type {any} */ (globalThis);
  page.epiwidgetsModules ??= {};
  page.epiwidgetsModules[name] ??= unpacked(packed).text().then(moduleOf);
  return page.epiwidgetsModules[name];
}

// Small helpers. Text only ever enters the page as text nodes or attribute values.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Writing the same text again would still cost a layout. @param {Node} node @param {string} text */
export function setText(node, text) {
  if (node.textContent === text) return;
  // Changing a text node in place spares the page a restyling for a new child.
  if (text && node.firstChild) node.firstChild.nodeValue = text;
  else node.textContent = text;
}

/** @param {Element} element @param {string} name @param {string | number} value */
export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== String(value)) element.setAttribute(name, String(value));
}

/** @param {HTMLElement} element @param {boolean} hidden */
export function setHidden(element, hidden) {
  if (element.hidden !== hidden) element.hidden = hidden;
}

/** @type {WeakMap<Element, Comment>} */
const standIns = new WeakMap();

/** Take an element out of the page, or put it back. @param {Element} element
 * @param {boolean} present */
export function setPresent(element, present) {
  const standIn = standIns.get(element);
  if (present && standIn) {
    standIn.replaceWith(element);
    standIns.delete(element);
  } else if (!present && !standIn) {
    const comment = new Comment();
    element.replaceWith(comment);
    standIns.set(element, comment);
  }
}

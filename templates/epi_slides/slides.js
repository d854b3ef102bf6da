// Shows one slide at a time, fitted to the window, and moves through them from the keyboard.

const [WIDTH, HEIGHT] = [1280, 720];
const PHONE_WIDTH = 700;
// The sizes to try in turn. A slide too long even for the smallest scrolls, at a legible size.
const SHARES = Array.from({ length: 21 }, (_, index) => 1 - index / 50);
const SCROLLING_SHARE = 0.8;
// A widget is sized apart from the words. At the last of these, its smallest chart type is 16 pixels.
const WIDGET_SIZES = [1.44, 1.4, 1.36, 1.32, 1.285];
const LEAST_SHARE_BESIDE_A_WIDGET = 0.7;

/** @param {ParentNode} parent @param {string} selector */
const all = (parent, selector) =>
  /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);

const slides = all(document, ".epi-slide");
/** Each place at which a key press stops. */
const stops = slides.flatMap((slide) => all(slide, ".epi-step").map((step) => ({ slide, step })));
let position = 0;
/** @type {HTMLElement | undefined} */
let turnedTo;

/** @param {HTMLElement} slide */
function fit(slide) {
  const [stage] = all(slide, ".epi-stage");
  const full = Math.min(innerWidth / WIDTH, innerHeight / HEIGHT);
  const hasWidget = all(slide, "[data-epiwidget]").length > 0;
  const smallest = WIDGET_SIZES[WIDGET_SIZES.length - 1];
  const shares = SHARES.filter((share) => !hasWidget || share >= LEAST_SHARE_BESIDE_A_WIDGET);
  const trials = [
    ...(hasWidget ? WIDGET_SIZES.map((size) => [1, size]) : []),
    ...shares.map((share) => [share, smallest]),
  ];
  /** @param {number} zoom @param {number} widgetZoom */
  const fitsAt = (zoom, widgetZoom) => {
    stage.style.setProperty("--epi-zoom", String(zoom));
    stage.style.setProperty("--epi-widget-zoom", String(widgetZoom / zoom));
    return stage.getBoundingClientRect().height <= innerHeight;
  };
  slide.classList.remove("epi-overfull");
  const fitting = trials.find(([share, size]) => fitsAt(full * share, full * size));
  const [share, size] = fitting ?? [hasWidget ? 1 : SCROLLING_SHARE, smallest];
  if (innerWidth <= PHONE_WIDTH) fitsAt(1, 1);
  else fitsAt(full * share, full * size);
  slide.classList.toggle("epi-overfull", !fitting && innerWidth > PHONE_WIDTH);
  stage.style.setProperty("--epi-print-zoom", String(fitting ? share : SCROLLING_SHARE));
}

/** Fitting loses the scroll position, so a widget that fills the screen is brought back. */
function refit() {
  const { slide } = stops[position];
  const wasScrolled = slide.scrollTop > 0;
  fit(slide);
  if (wasScrolled) turnedTo?.scrollIntoView();
}

/** What a widget's Link puts after the place, from the "&" on. */
const linkedSettings = () => location.hash.replace(/^[^&]*/, "");

/** @param {number} wanted */
function go(wanted) {
  position = Math.max(0, Math.min(wanted, stops.length - 1));
  const { slide, step } = stops[position];
  turnedTo = undefined;
  stops.forEach((stop, index) => {
    stop.step.classList.toggle("epi-to-come", index > position);
  });
  if (!slide.classList.contains("epi-current")) {
    for (const each of slides) each.classList.toggle("epi-current", each === slide);
    fit(slide);
    // With the focus, the slide scrolls from the keyboard, and no slider keeps the arrows.
    slide.focus();
  }
  if (step.previousElementSibling?.matches(".epi-step")) step.scrollIntoView({ block: "nearest" });
  const number = slides.indexOf(slide) + 1;
  all(document, ".epi-pager [role=status]")[0].textContent = `${number} / ${slides.length}`;
  history.replaceState(null, "", `#${number}${linkedSettings()}`);
}

/** A widget with too little room under the words is a screen of its own. Is there one to go to? */
function turnToWidget() {
  const widget = all(stops[position].step, ".epi-overfull .epi-block-wide").find((block) => {
    const { top, bottom } = block.getBoundingClientRect();
    return top > 1 && bottom > innerHeight + 1;
  });
  widget?.scrollIntoView();
  turnedTo = widget ?? turnedTo;
  return widget !== undefined;
}

/** A presenter's remote cannot scroll, so a long slide is read to its end first. */
function readOn() {
  if (turnToWidget()) return;
  const { slide, step } = stops[position];
  const before = slide.scrollTop;
  if (step.getBoundingClientRect().bottom > innerHeight + 1) slide.scrollBy(0, 0.8 * innerHeight);
  if (slide.scrollTop === before) go(position + 1);
}

/** @param {number} steps */
function move(steps) {
  if (steps < 0 || !turnToWidget()) go(position + steps);
}

/** The address ends in the number of a slide, or in the name of something on one. */
function followAddress() {
  const name = decodeURIComponent(location.hash.slice(1).split("&")[0]);
  const target = document.getElementById(name);
  const index = stops.findIndex(({ slide, step }) =>
    target ? step.contains(target) : slide === slides[Number(name) - 1],
  );
  go(index < 0 ? position : index);
}

/** @param {KeyboardEvent} event @returns {(() => unknown) | undefined} */
function actionFor({ key, shiftKey, target }) {
  const focused = /** @type {HTMLElement} */ (target);
  // A presenter's remote sends these two, so they work even while a slider has the focus.
  if (key === "PageDown") return readOn;
  if (key === "PageUp") return () => go(position - 1);
  if (focused.closest("input, select, textarea, dialog")) return undefined;
  if (key === " " && focused.closest("button, summary")) return undefined;
  return {
    ArrowRight: () => move(1),
    ArrowLeft: () => go(position - 1),
    " ": shiftKey ? () => go(position - 1) : readOn,
    Home: () => go(0),
    End: () => go(stops.length),
    n: () => document.body.classList.toggle("epi-with-notes"),
    f: () =>
      document.fullscreenElement
        ? document.exitFullscreen()
        : document.documentElement.requestFullscreen(),
  }[key.length === 1 ? key.toLowerCase() : key];
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const focused = /** @type {HTMLElement} */ (event.target);
  if (event.key === "Escape" && focused.matches("input, select")) stops[position].slide.focus();
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  event.stopPropagation();
  action();
}

document.body.classList.add("epi-showing");
for (const slide of slides) slide.tabIndex = 0;
for (const button of all(document, ".epi-pager button")) {
  button.addEventListener("click", () => move(Number(button.dataset.move)));
}
addEventListener("keydown", onKey, { capture: true });
addEventListener("hashchange", followAddress);
addEventListener("resize", refit);
addEventListener("toggle", refit, { capture: true });
addEventListener("beforeprint", () => slides.forEach(fit));

// A widget changes its height as it comes alive and draws. Refitting stops once it is in use, so
// that no slider moves away from under the pointer.
const growing = new ResizeObserver(() =>
  requestAnimationFrame(() => {
    if (!stops[position].slide.querySelector(".epiwidget:is(:active, :focus-within)")) refit();
  }),
);
for (const widget of all(document, "[data-epiwidget]")) growing.observe(widget);
followAddress();

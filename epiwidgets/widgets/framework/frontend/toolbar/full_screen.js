// A widget over the whole screen, enlarged as far as it still fits.

// Any narrower, and the charts would no longer sit side by side with the controls.
const NARROWEST_LAYOUT = 860;
const ZOOM_STEP = 0.98;
// On a screen of 1280 by 720, this brings a chart's smallest type to 16 pixels.
const [LEAST_ZOOM, WIDTH, HEIGHT] = [1.285, 1280, 720];

export class FullScreen {
  /** @param {HTMLElement} widget @param {() => void} onChange */
  constructor(widget, onChange) {
    this.widget = widget;
    this.onChange = onChange;
    this.isOn = false;
    this.fit = this.fit.bind(this);
    // Inside a shadow root, as in marimo, the document names another element as full screen.
    widget.addEventListener("fullscreenchange", () => this.set(widget.matches(":fullscreen")));
    widget.addEventListener("toggle", () => this.set(widget.matches(":popover-open")));
  }

  async toggle() {
    const { widget } = this;
    if (widget.popover) return widget.hidePopover();
    if (this.isOn) return document.exitFullscreen();
    try {
      await widget.requestFullscreen();
    } catch {
      // A phone or a frame may not allow full screen. A popover still fills the window.
      widget.popover = "auto";
      widget.showPopover();
    }
  }

  /** @param {boolean} isOn */
  set(isOn) {
    this.isOn = isOn;
    this.widget.classList.toggle("epi-full", isOn);
    if (isOn) {
      addEventListener("resize", this.fit);
      this.fit();
    } else {
      this.close();
      this.widget.popover = null;
      this.widget.style.zoom = "";
    }
    this.onChange();
  }

  fit() {
    this.widget.style.zoom = String(Math.max(innerWidth / NARROWEST_LAYOUT, 1));
    this.makeRoom();
  }

  /** Shrink until all is in view. Growing back for a shorter sentence would be restless. */
  makeRoom() {
    if (!this.isOn) return;
    const { widget } = this;
    const least = Math.max(LEAST_ZOOM * Math.min(innerWidth / WIDTH, innerHeight / HEIGHT, 1), 1);
    while (Number(widget.style.zoom) > least + 0.001 && widget.scrollHeight > widget.clientHeight) {
      widget.style.zoom = String(Math.max(Number(widget.style.zoom) * ZOOM_STEP, least));
    }
  }

  close() {
    removeEventListener("resize", this.fit);
  }
}

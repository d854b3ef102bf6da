// A widget over the whole screen, enlarged as far as it still fits.

// Any narrower, and the charts would no longer sit side by side with the controls.
const NARROWEST_LAYOUT = 860;
const ZOOM_STEP = 0.97;

export class FullScreen {
  /** @param {HTMLElement} widget @param {() => void} onChange */
  constructor(widget, onChange) {
    this.widget = widget;
    this.onChange = onChange;
    this.isOn = false;
    this.fit = this.fit.bind(this);
    widget.addEventListener("fullscreenchange", () => {
      this.set(document.fullscreenElement === widget);
    });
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
    while (Number(widget.style.zoom) > 1 && widget.scrollHeight > widget.clientHeight) {
      widget.style.zoom = String(Math.max(Number(widget.style.zoom) * ZOOM_STEP, 1));
    }
  }

  close() {
    removeEventListener("resize", this.fit);
  }
}

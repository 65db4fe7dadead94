// Panning, zooming and tapping, by mouse, touch and keyboard. view.js sets this up for its camera.

/** A pointer that moves so many pixels while it is down drags the map, and does not tap. */
const DRAG_THRESHOLD = 6;
/** How far each key shifts the map, in pixels to the right and downwards. */
const PAN_KEYS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
const ZOOM_KEYS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };
/** Some wheels report lines and not pixels. */
const PIXELS_PER_LINE = 30;
/** A touchpad reports a pinch as a wheel with Ctrl held, in steps that are about so many times smaller. */
const PINCH_GAIN = 5;

class Gestures {
  /**
   * `targetAt` says what is at a point on the screen for a type of pointer, or gives null. `onTap` gets that target.
   * It is sought as the pointer goes down, since the map may move before the pointer is up again.
   */
  constructor(camera, targetAt, onTap) {
    this.camera = camera;
    this.targetAt = targetAt;
    this.onTap = onTap;
    /** The last point of each pointer that is down, by its id. */
    this.pointers = new Map();
    /** Where the only pointer went down, as long as this may still be a tap. */
    this.tapPoint = null;
    this.tapTarget = null;

    const listen = (type, handler) => camera.element.addEventListener(type, handler, { passive: false });
    listen("pointerdown", (event) => this.press(event));
    listen("pointermove", (event) => this.drag(event));
    listen("pointerup", (event) => this.release(event));
    listen("pointercancel", (event) => this.pointers.delete(event.pointerId));
    // Otherwise a click would follow the tap, and hit any button that the answer has moved under the finger.
    listen("touchend", (event) => event.cancelable && event.preventDefault());
    listen("wheel", (event) => this.turnWheel(event));
    listen("keydown", (event) => this.pressKey(event));
  }

  press(event) {
    if (event.button) return; // Only the main button moves the map.
    const point = this.camera.pointOf(event);
    this.camera.element.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, point);
    this.tapPoint = this.pointers.size === 1 ? point : null;
    this.tapTarget = this.targetAt(point, event.pointerType);
  }

  /** One pointer pans. Two pan by their mean movement, and zoom about the point between them. */
  drag(event) {
    const before = this.pointers.get(event.pointerId);
    if (!before) return;
    const point = this.camera.pointOf(event);
    if (this.tapPoint && distance(this.tapPoint, point) < DRAG_THRESHOLD) return;
    this.tapPoint = null;

    const partner = [...this.pointers.values()].find((other) => other !== before);
    this.pointers.set(event.pointerId, point);
    this.camera.pan((point[0] - before[0]) / this.pointers.size, (point[1] - before[1]) / this.pointers.size);
    if (partner && distance(before, partner) > 0) {
      const between = [(point[0] + partner[0]) / 2, (point[1] + partner[1]) / 2];
      this.camera.zoom(distance(point, partner) / distance(before, partner), between);
    }
  }

  release(event) {
    const wasDown = this.pointers.delete(event.pointerId);
    if (wasDown && this.tapPoint && this.tapTarget !== null) this.onTap(this.tapTarget);
  }

  turnWheel(event) {
    event.preventDefault();
    let pixels = event.deltaY;
    if (event.deltaMode !== WheelEvent.DOM_DELTA_PIXEL) pixels *= PIXELS_PER_LINE;
    if (event.ctrlKey) pixels *= PINCH_GAIN;
    this.camera.zoom(Math.exp(clamp(-pixels / 400, -0.5, 0.5)), this.camera.pointOf(event));
  }

  pressKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return; // These are the browser's shortcuts.
    if (event.key in PAN_KEYS) {
      event.preventDefault();
      this.camera.pan(...PAN_KEYS[event.key]);
    } else if (event.key in ZOOM_KEYS) {
      event.preventDefault();
      this.camera.zoom(ZOOM_KEYS[event.key]);
    }
  }
}

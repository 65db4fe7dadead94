// Which part of the map is on the screen. gestures.js moves the camera, and view.js draws what it sees.
// Its `x` and `y` are the point of the map at the middle of the screen, and its `scale` is in pixels per map unit.

/** The pixels that are left around the whole map, and at least between a trip and the controls. */
const MAP_MARGIN = 12;
/** Around a trip, for its names: a share of the screen's width or height, but no more than so many pixels. */
const TRIP_MARGIN = { share: 1 / 9, most: 90 };
/** One may zoom out until the map has this share of the size at which it fills the screen. */
const SMALLEST_SHARE = 0.6;

class Camera {
  /**
   * `world` is the box of the whole map, and `closestScale` how far one may zoom in on a large one. `controlRoom`
   * gives the pixels that controls take at the right and at the bottom of the element.
   */
  constructor(element, { world, closestScale, controlRoom, onChange }) {
    this.element = element;
    this.world = world;
    this.closestScale = closestScale;
    this.controlRoom = controlRoom;
    this.onChange = onChange;
    /** The function that gave the present framing, which a new size of screen asks again. A pan or a zoom ends that. */
    this.framer = this.wholeMap;
    /** While the map is drawn for paper, all that it takes to return to the screen. */
    this.screen = null;
    this.measure();
    const whole = this.wholeMap();
    this.x = whole.x;
    this.y = whole.y;
    this.scale = whole.scale;
    new ResizeObserver(() => this.resize()).observe(element);
  }

  measure() {
    const { width, height } = this.element.getBoundingClientRect();
    this.width = width;
    this.height = height;
    this.covered = this.controlRoom();
  }

  /** Take on the element's size. The whole map stays whole, and a trip stays in view. */
  resize() {
    if (this.screen) return;
    this.measure();
    if (this.framer) this.follow(this.framer);
    else this.onChange();
  }

  /** Show the whole map at a size that is not the element's, until `returnToScreen`. */
  leaveScreen(paperWidth, paperHeight) {
    const { x, y, scale, width, height, covered, framer } = this;
    this.screen ??= { x, y, scale, width, height, covered, framer };
    this.width = paperWidth;
    this.height = paperHeight;
    this.covered = { right: 0, bottom: 0 };
    this.showAll();
  }

  returnToScreen() {
    Object.assign(this, this.screen);
    this.screen = null;
  }

  toScreen([x, y]) {
    return [(x - this.x) * this.scale + this.width / 2, (y - this.y) * this.scale + this.height / 2];
  }

  /** Where on the screen a pointer's event happened. */
  pointOf(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /** Whether a point of the map is on the screen, and at least `margin` pixels from its edges. */
  sees(point, margin = 0) {
    const [x, y] = this.toScreen(point);
    return x >= margin && y >= margin && x <= this.width - margin && y <= this.height - margin;
  }

  /**
   * The `{x, y, scale}` at which a box of the map is in the middle of the screen, clear of the controls and of margins
   * `across` and `down`. It fills that room, if `largestScale` allows.
   */
  framing([left, top, right, bottom], [across, down], largestScale = Infinity) {
    const rightMargin = Math.max(across, this.covered.right + MAP_MARGIN);
    const bottomMargin = down + this.covered.bottom;
    const width = Math.max(this.width - across - rightMargin, 50);
    const height = Math.max(this.height - down - bottomMargin, 50);
    const scale = Math.min(width / (right - left), height / (bottom - top), largestScale);
    const x = (left + right + (rightMargin - across) / scale) / 2;
    const y = (top + bottom + (bottomMargin - down) / scale) / 2;
    return { x, y, scale };
  }

  wholeMap() {
    return this.framing(this.world, [MAP_MARGIN, MAP_MARGIN]);
  }

  allowedScale(scale) {
    const whole = this.wholeMap().scale;
    return clamp(scale, whole * SMALLEST_SHARE, Math.max(this.closestScale, 4 * whole));
  }

  /** Go as near to a framing as is allowed. The middle of the screen never leaves the map. */
  moveTo({ x, y, scale }) {
    const [left, top, right, bottom] = this.world;
    this.x = clamp(x, left, right);
    this.y = clamp(y, top, bottom);
    this.scale = this.allowedScale(scale);
    this.framer = null;
    this.onChange();
  }

  follow(framer) {
    this.moveTo(framer.call(this));
    this.framer = framer;
  }

  /** Stop following the points that `show` was given. */
  letGo() {
    if (this.framer !== this.wholeMap) this.framer = null;
  }

  showAll() {
    this.follow(this.wholeMap);
  }

  /** Bring points into view, but zoom in no farther than `largestScale`, or than the whole map is. */
  show(points, largestScale) {
    const xs = points.map(([x]) => x);
    const ys = points.map(([, y]) => y);
    const box = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
    this.follow(() => {
      const margins = [this.width, this.height].map((side) => Math.min(TRIP_MARGIN.share * side, TRIP_MARGIN.most));
      return this.framing(box, margins, Math.max(largestScale, this.wholeMap().scale));
    });
  }

  /** Shift the map by so many pixels. */
  pan(right, down) {
    this.moveTo({ x: this.x - right / this.scale, y: this.y - down / this.scale, scale: this.scale });
  }

  /** Magnify the map about a point of the screen, which stays where it is. */
  zoom(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const scale = this.allowedScale(this.scale * factor);
    const shift = 1 / this.scale - 1 / scale;
    this.moveTo({ x: this.x + (x - this.width / 2) * shift, y: this.y + (y - this.height / 2) * shift, scale });
  }
}

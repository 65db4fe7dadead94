// Stations' names, placed afresh for each frame so that they never cover one another. view.js asks for that.
// Each name in turn takes its cheapest place. A cost of 1 is that of covering one cell with a line in it.

/** The directions from a station in which its name may lie, to the right and downwards, the best first. */
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
/** What each side costs more than the one before it. */
const SIDE_COST = 0.15;
/** A name stays on its side while it can, or it would jump about as the map moves. */
const SAME_SIDE_COST = -1;
const SECOND_ROW_COST = 1.5;
/** For each other station that the name could be taken for. */
const RIVAL_COST = 4;
/** A name that is more ems wide than this pays for the excess. */
const COMFORTABLE_WIDTH = 14;
/** The pixels that a name usually keeps free to its sides, and above and below. */
const NAME_MARGIN = [4, 1];
/** The letters in a row of a name that is set narrow. */
const NARROW_ROW = 14;

/** The text in one row, and in two if it can be broken: between two names or at a comma, or else at any space. */
function wrappings(text) {
  const hasNaturalBreak = / \/ |, /.test(text);
  const spaces = [...text.matchAll(hasNaturalBreak ? /(?<= \/|,) /g : / /g)].map((match) => match.index);
  const breaks = spaces.filter((index) => index > 2 && index < text.length - 4);
  if (!breaks.length) return [[text]];
  const offCentre = (index) => Math.abs(2 * index - text.length);
  const middle = breaks.reduce((best, index) => (offCentre(index) < offCentre(best) ? index : best));
  return [[text], [text.slice(0, middle), text.slice(middle + 1)]];
}

/** The text in short rows, broken at spaces and after slashes and hyphens. That lets an end fit a small screen. */
function narrowRows(text) {
  const rows = [];
  for (const piece of text.match(/[^ /-]+[ /-]*|[ /-]+/g)) {
    const fitsLastRow = rows.length > 0 && (rows.at(-1) + piece).trimEnd().length <= NARROW_ROW;
    rows.push(fitsLastRow ? rows.pop() + piece : piece);
  }
  return rows.map((row) => row.trimEnd());
}

/** The height of a row of text, in whole pixels. */
function leadingOf(size) {
  return Math.ceil(size * 1.15);
}

class Names {
  constructor(layer) {
    this.layer = layer;
    this.fontFamily = getComputedStyle(layer).fontFamily;
    this.ruler = document.createElement("canvas").getContext("2d");
    this.knownWidths = new Map();
    this.lastSide = new Map();
    /** The names on the screen, each as `{station, text, box, element}`. */
    this.placed = [];
  }

  /**
   * Write the names that fit. The requests come most important first, and each has these members:
   * - `station` and `text`;
   * - `point` and `radius`, the station's disc on the screen;
   * - `size` and `role`, the text's font size and class;
   * - `costLimit`, from which on the name is left out;
   * - `isEnd`, for an end of the trip, which is named even if it has to cover a station;
   * - `isBold`, and `margin`, the pixels that it keeps free to its sides and above and below;
   * - `bringsDot`, if the station is drawn only with its name, and so needs room too.
   * Return the requests that were met.
   */
  place(requests, occupancy) {
    this.placed = [];
    const met = [];
    for (const request of requests) {
      const dot = boxAround(request.point, request.radius);
      if (request.bringsDot && occupancy.cost(dot, false) === Infinity) continue;
      const placement = this.cheapestPlacement(request, occupancy);
      if (!placement) continue;
      const [left, top, right, bottom] = placement.box;
      const [across, down] = request.margin;
      occupancy.take([left - across, top - down, right + across, bottom + down]);
      if (request.bringsDot) occupancy.take(dot);
      met.push(request);
      this.lastSide.set(request.station, placement.side);
      const element = this.textElement(request, placement);
      this.placed.push({ station: request.station, text: request.text, box: placement.box, element });
    }
    this.layer.replaceChildren(...this.placed.map((name) => name.element));
    return met;
  }

  /** The best `{box, rows, side}` for a name, or null if none will do. */
  cheapestPlacement({ station, text, point, radius, size, costLimit, isEnd, isBold }, occupancy) {
    let best = null;
    let leastCost = costLimit;
    const forms = wrappings(text);
    if (isEnd) forms.push(narrowRows(text));
    for (const rows of forms) {
      const width = Math.max(...rows.map((row) => this.width(row, size, isBold)));
      const height = leadingOf(size) * rows.length;
      const widthCost = Math.max(width - COMFORTABLE_WIDTH * size, 0) / 40;
      for (const [side, [across, down]] of SIDES.entries()) {
        const isDiagonal = across !== 0 && down !== 0;
        const gap = (radius + CELL + 1) * (isDiagonal ? 0.85 : 1);
        let left = point[0] + across * gap + ((across - 1) * width) / 2;
        // Above or below its station, the name of an end slides along to stay on a narrow screen.
        if (isEnd && across === 0) left = clamp(left, CELL, (occupancy.columns - 2) * CELL - width);
        const top = point[1] + down * gap + ((down - 1) * height) / 2;
        const box = [left, top, left + width, top + height];

        const sideCost = this.lastSide.get(station) === side ? SAME_SIDE_COST : SIDE_COST * side;
        const formCost = sideCost + SECOND_ROW_COST * (rows.length - 1);
        let cost = occupancy.cost(box, isEnd) + formCost + widthCost;
        if (cost >= leastCost) continue; // This spares the search for rivals.
        cost += RIVAL_COST * occupancy.rivals(box, point);
        const coversName = isEnd && this.placed.some((other) => boxesOverlap(box, other.box));
        if (cost < leastCost && !coversName) {
          best = { box, rows, side };
          leastCost = cost;
        }
      }
    }
    return best;
  }

  /** A name's element, flush with the side of its box that faces the station. */
  textElement({ text, size, role }, { box, rows, side }) {
    const [left, top, right] = box;
    const [across] = SIDES[side];
    let flush = { x: (left + right) / 2, anchor: "middle" };
    if (across > 0) flush = { x: left, anchor: "start" };
    if (across < 0) flush = { x: right, anchor: "end" };
    const baseline = (index) => top + leadingOf(size) * index + 0.9 * size;
    const spans = rows.map((row, index) => svg("tspan", { x: flush.x, y: baseline(index) }, row));
    return svg("text", { class: role, "font-size": size, "text-anchor": flush.anchor, "aria-label": text }, ...spans);
  }

  width(text, size, isBold) {
    const font = `${isBold ? 700 : 400} ${size}px ${this.fontFamily}`;
    const key = font + text;
    if (!this.knownWidths.has(key)) {
      this.ruler.font = font;
      this.knownWidths.set(key, this.ruler.measureText(text).width);
    }
    return this.knownWidths.get(key);
  }
}

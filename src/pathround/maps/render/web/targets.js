// Which station a point on the screen stands for: by its name, or by its dot. view.js asks, for a tap or a hover.

/** A mouse picks a dot or a name that is within so many pixels of it. */
const MOUSE_REACH = { dot: 14, name: 2 };
/** The same for a finger or a pen. */
const TOUCH_REACH = { dot: 26, name: 10 };
/** A dot counts as having this radius, in pixels, when it vies with a name. */
const DOT_ALLOWANCE = 4;

class Targets {
  constructor(data, camera, names) {
    this.data = data;
    this.camera = camera;
    this.names = names;
  }

  /** The station at a point, or null. A name that the point is on beats every dot, and otherwise the nearer wins. */
  stationAt(point, pointerType) {
    const reach = pointerType === "mouse" ? MOUSE_REACH : TOUCH_REACH;
    const name = nearest(this.names.placed, ({ box }) => distanceToBox(point, box), reach.name);
    const dot = nearest(this.data.nodes, (node) => distance(point, this.camera.toScreen(node.at)), reach.dot);
    if (name && (!dot || name.gap <= Math.max(dot.gap - DOT_ALLOWANCE, 0))) return this.stationInName(name.item, point);
    return dot ? dot.item.station : null;
  }

  /** The name of a complex lists several stations. This is the one whose label is nearest to the point. */
  stationInName({ station, text, element }, point) {
    const { stations, nodes } = this.data;
    const { members } = nodes[stations[station].node];
    if (members.length === 1) return station;
    const parts = labelsIn(text, [station, ...members], stations);
    const position = letterNear(element, point);
    const gapTo = ({ start, end }) => Math.max(start - position, position - end, 0);
    return nearest(parts, gapTo, Infinity)?.item.station ?? station;
  }
}

/** The `{item, gap}` of the first item with the least gap, or null if no gap is within `reach`. */
function nearest(items, gapOf, reach) {
  let best = null;
  for (const item of items) {
    const gap = gapOf(item);
    if (gap <= reach && (!best || gap < best.gap)) best = { item, gap };
  }
  return best;
}

/** Where the `candidates` are named in a text, each as `{station, start, end}`. The longest labels come first. */
function labelsIn(text, candidates, stations) {
  const parts = [];
  for (const station of candidates) {
    const { label } = stations[station];
    const start = text.indexOf(label);
    if (start >= 0) parts.push({ station, start, end: start + label.length - 1 });
  }
  return parts.sort((one, other) => other.end - other.start - (one.end - one.start));
}

/** The position of the letter in an SVG text that is nearest to a point. */
function letterNear(element, point) {
  const gapTo = (position) => {
    const { x, y, width, height } = element.getExtentOfChar(position);
    return distanceToBox(point, [x, y, x + width, y + height]);
  };
  return nearest(Array(element.getNumberOfChars()).keys(), gapTo, Infinity)?.item ?? 0;
}

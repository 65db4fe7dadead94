// The map on the screen. main.js tells it what to show, and hears from it which station was tapped.
// Zones and lines are drawn once and scale with the zoom. Stations, names and marks keep their size in pixels, and are
// drawn anew for each frame.

/** How many pixels apart typical neighbours may be zoomed, on a map with strands and on one without. */
const CLOSEST_SPACING = { coloured: 180, plain: 900 };
/** How many pixels apart they are at most when the view goes to a trip. */
const TRIP_SPACING = 70;
/** In pixels. */
const THINNEST_STRAND = 1.8;
/** The radius of the dot at an end of the trip, in pixels. */
const END_RADIUS = 7.5;
/** An end of the trip is in plain sight if it is so many pixels from the screen's edges and from the controls. */
const END_CLEARANCE = 11;
/** The outline of an arrowhead, in widths of a track forwards and aside. */
const ARROWHEAD = [[2.2, 0], [-1.5, 1.8], [-0.6, 0], [-1.5, -1.8]];

/** What a node is to the trip. Each value is also the classes of its dot and its name. */
const ROLE = { end: "stop end", stop: "stop", none: "" };

function roleIn(node, ends, stops) {
  if (ends.has(node)) return ROLE.end;
  return stops.has(node) ? ROLE.stop : ROLE.none;
}

/** The boxes of what floats over the map. */
function controlBoxes() {
  return [byId("zoom"), byId("caveat")].map(({ offsetLeft, offsetTop, offsetWidth, offsetHeight }) => {
    return [offsetLeft, offsetTop, offsetLeft + offsetWidth, offsetTop + offsetHeight];
  });
}

/** The pixels that those take at the map's right edge and at its bottom. */
function controlRoom() {
  return { right: byId("stage").clientWidth - byId("zoom").offsetLeft, bottom: byId("caveat").offsetHeight };
}

class View {
  /** `onPick` gets the station that was tapped. */
  constructor(data, onPick) {
    this.data = data;
    this.map = byId("map");
    this.names = new Names(byId("names"));
    this.picked = [];
    this.trip = null;
    this.figures = null;
    this.pendingFrame = 0;

    this.zones = data.zones.map((zone) => svg("path", { d: zone.path, fill: zone.fill }));
    for (const zone of this.zones) byId("zones").append(zone);
    byId("boundaries").setAttribute("d", data.boundaries);
    this.drawNetwork();

    const closestSpacing = data.strands ? CLOSEST_SPACING.coloured : CLOSEST_SPACING.plain;
    this.camera = new Camera(this.map, {
      world: data.box,
      closestScale: closestSpacing / data.spacing,
      controlRoom,
      onChange: () => this.redrawSoon(),
    });
    const targets = new Targets(data, this.camera, this.names);
    this.gestures = new Gestures(this.camera, (point, pointerType) => targets.stationAt(point, pointerType), onPick);
    this.map.addEventListener("pointermove", (event) => {
      if (!event.buttons) this.hover(targets.stationAt(this.camera.pointOf(event), event.pointerType));
    });
  }

  /** Show that a click would pick this station, or none if it is null. */
  hover(station) {
    this.map.classList.toggle("over", station !== null);
    byId("stage").title = station === null ? "" : this.data.stations[station].name;
  }

  /** Draw the lines, and make a dot for each node. */
  drawNetwork() {
    const { data } = this;
    drawTracks(data);
    this.dots = data.nodes.map(() => svg("circle", { class: "dot" }));
    byId("dots").append(...this.dots);
  }

  /**
   * Show the `picked` stations, and with them either a `trip` or how far everything is. For the latter, `figures` has
   * what to write after the name of each node that is reached, and `shade` gives the colour of a zone by its number.
   */
  show({ picked, trip = null, figures = null, shade = null }) {
    this.picked = picked;
    this.trip = trip;
    this.figures = figures;
    for (const [index, zone] of this.data.zones.entries()) {
      this.zones[index].setAttribute("fill", shade ? shade(zone.number) : zone.fill);
    }
    const route = polyline(trip?.points ?? []);
    byId("route").setAttribute("d", route);
    byId("route-casing").setAttribute("d", route);
    this.map.classList.toggle("routed", trip !== null);
    this.camera.letGo();
    this.redraw();
  }

  /** Whether the picked stations are in plain sight. */
  showsEnds() {
    this.camera.resize(); // The answer may just have taken some of the map's room.
    const controls = controlBoxes();
    return this.pickedPoints().every((point) => {
      const isClear = (box) => distanceToBox(this.camera.toScreen(point), box) >= END_CLEARANCE;
      return this.camera.sees(point, END_CLEARANCE) && controls.every(isClear);
    });
  }

  /** Move the camera to the trip, or to the picked stations if they are not in plain sight. */
  reveal() {
    const showsEnds = this.showsEnds();
    const points = [...(this.trip?.points ?? []), ...this.pickedPoints()];
    if (this.trip) this.camera.show(points, TRIP_SPACING / this.data.spacing);
    else if (!showsEnds) this.camera.show(points, this.camera.scale);
    this.redraw();
  }

  nodeOf(station) {
    return this.data.stations[station].node;
  }

  pickedPoints() {
    return this.picked.map((station) => this.data.nodes[this.nodeOf(station)].at);
  }

  /** The typical distance between neighbouring stations at the present zoom, in pixels. */
  get spacing() {
    return this.data.spacing * this.camera.scale;
  }

  /** The width of a plain line at the present zoom, in pixels. Dots, ticks and arrows are sized by it. */
  get trackWidth() {
    return clamp(0.5 + this.spacing / 20, 0.8, 2.6);
  }

  onScreen(points) {
    return points.map((point) => this.camera.toScreen(point));
  }

  redrawSoon() {
    if (!this.pendingFrame) this.pendingFrame = requestAnimationFrame(() => this.redraw());
  }

  redraw() {
    cancelAnimationFrame(this.pendingFrame);
    this.pendingFrame = 0;
    this.scaleWorld();
    this.drawTicksAndArrows();
    const occupancy = this.linesAndControls();
    this.drawMarks(occupancy);
    this.drawStations(occupancy);
    drawNumerals(this.data.zones, this.camera, occupancy);
  }

  drawStations(occupancy) {
    this.names.place(this.drawDots(occupancy), occupancy);
  }

  /** The lines whose ticks and arrows are drawn. */
  linesWithFigures() {
    return this.data.lines;
  }

  /** The lines that a name should not cover. */
  linesToAvoid() {
    return this.data.lines;
  }

  /** The sets of the nodes that are picked, and of those at which the trip stops. */
  nodesOfTrip() {
    const ends = new Set(this.picked.map((station) => this.nodeOf(station)));
    const stops = new Set(this.trip?.stops.map((stop) => this.nodeOf(stop.station)));
    return { ends, stops };
  }

  scaleWorld() {
    const { camera, data } = this;
    byId("world").setAttribute("transform", `translate(${camera.toScreen([0, 0])}) scale(${camera.scale})`);
    this.map.style.setProperty("--track-width", `${this.trackWidth}px`);
    if (data.strands) {
      // Strands scale with the map, on which their places were checked, but never fade from sight.
      this.map.style.setProperty("--strand", Math.max(data.strands.width, THINNEST_STRAND / camera.scale));
    }
  }

  drawTicksAndArrows() {
    const ticks = [];
    const arrows = [];
    for (const line of this.linesWithFigures()) {
      const reach = 3 + (line.width * this.camera.scale) / 2 / this.trackWidth;
      for (const tick of line.ticks) ticks.push(this.figureAt(tick, [[0, -reach], [0, reach]]));
      if (line.arrow) arrows.push(this.figureAt(line.arrow, ARROWHEAD));
    }
    byId("ticks").setAttribute("d", polylines(ticks));
    byId("arrows").setAttribute("d", polylines(arrows));
  }

  /** A small figure's points on the screen. It stands on one point of the map and faces another. */
  figureAt([point, towards], shape) {
    const [x, y] = this.camera.toScreen(point);
    const angle = Math.atan2(towards[1] - point[1], towards[0] - point[0]);
    const cos = Math.cos(angle) * this.trackWidth;
    const sin = Math.sin(angle) * this.trackWidth;
    return shape.map(([ahead, aside]) => [x + ahead * cos - aside * sin, y + ahead * sin + aside * cos]);
  }

  /** A new occupancy with the lines, the trip, and the controls that float over the map. */
  linesAndControls() {
    const occupancy = new Occupancy(this.camera.width, this.camera.height);
    for (const line of this.linesToAvoid()) {
      occupancy.markPolyline(this.onScreen(line.points), LINE, (line.width * this.camera.scale) / 2);
    }
    if (this.trip) occupancy.markPolyline(this.onScreen(this.trip.points), TAKEN);
    const isOnScreen = this.camera.screen === null;
    for (const box of isOnScreen ? controlBoxes() : []) occupancy.take(box, COVERED);
    return occupancy;
  }

  /** Number the boundaries along the trip. Where numbers would cover each other or an end, a plain dot stands in. */
  drawMarks(occupancy) {
    const cuts = this.onScreen(this.trip?.cuts ?? []);
    const avoided = this.onScreen(this.pickedPoints());
    const plain = [];
    const numbered = [];
    // The last number is the trip's count, so it has the first claim to room.
    for (let number = cuts.length; number >= 1; number--) {
      const point = cuts[number - 1];
      const radius = number > 99 ? 11 : 8.5;
      const mark = svg("g", { class: "mark", transform: `translate(${point})` });
      if (avoided.every((other) => distance(point, other) > 2 * radius - 1)) {
        mark.append(svg("circle", { r: radius }), svg("text", { y: 3.5 }, String(number)));
        numbered.push(mark);
        avoided.push(point);
        occupancy.take(boxAround(point, radius - 1));
      } else {
        mark.append(svg("circle", { r: 4 }));
        plain.push(mark);
        occupancy.take(boxAround(point, 3));
      }
    }
    byId("marks").replaceChildren(...plain, ...numbered);
  }

  /** Put each node's dot in its place. Return the requests for the names in sight, the most important first. */
  drawDots(occupancy) {
    const { ends, stops } = this.nodesOfTrip();
    const requests = [];
    for (const index of new Set([...ends, ...stops, ...this.data.byImportance])) {
      const node = this.data.nodes[index];
      const role = roleIn(index, ends, stops);
      const point = this.camera.toScreen(node.at);
      const dotRadius = this.dotRadius(node, role);
      setAttributes(this.dots[index], { cx: point[0], cy: point[1], r: dotRadius, class: `dot ${role}` });
      if (!this.camera.sees(node.at)) continue;

      const radius = Math.max(dotRadius, 0.85 * node.reach * this.camera.scale);
      occupancy.take(boxAround(point, radius * 0.7));
      occupancy.addStation(point);
      const text = this.nameText(index, role);
      if (!text) continue;
      requests.push({
        station: this.stationNamedAt(index),
        text,
        point,
        radius,
        size: this.nameSize(role),
        role,
        costLimit: this.nameCostLimit(node, role),
        isEnd: role === ROLE.end,
        isBold: role === ROLE.end,
        margin: NAME_MARGIN,
      });
    }
    return requests;
  }

  dotRadius(node, role) {
    if (role === ROLE.end) return END_RADIUS;
    const radius = this.trackWidth * (node.junction ? 1.75 : 1.3);
    return role === ROLE.stop ? radius + 0.6 : radius;
  }

  /** The station that a node's name stands for. At an end of the trip, it is the very one that was picked. */
  stationNamedAt(index) {
    return this.picked.find((station) => this.nodeOf(station) === index) ?? this.data.nodes[index].station;
  }

  /** What to write at a node, if anything. */
  nameText(index, role) {
    if (role === ROLE.end) return this.data.stations[this.stationNamedAt(index)].label;
    const { label } = this.data.nodes[index];
    const figure = this.figures?.[index];
    return label && figure && role === ROLE.none ? `${label}\u00a0·\u00a0${figure}` : label;
  }

  nameSize(role) {
    if (role === ROLE.end) return 14;
    if (this.spacing < 22) return 10;
    return this.spacing < 45 ? 11 : 13;
  }

  /** How much line a name may cover. Once there is room, an interchange is named whatever its lines' width. */
  nameCostLimit(node, role) {
    if (role === ROLE.end) return Infinity;
    if (this.data.strands && this.spacing > 26) return (node.junction ? 3 : 0.4) * this.spacing;
    return role === ROLE.stop || node.junction ? 13 : 5;
  }
}

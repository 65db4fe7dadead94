// The view of an overview, which has too many stations to give each an element. It looks as render/overview.py does.
// Lines and stations are drawn once, in tiles that the browser can skip. Only a station with a name gets its own dot.

/** The map is cut into so many tiles along its longer side. */
const TILES_ACROSS = 12;
/** How many pixels apart typical neighbours must be to show all stations, small figures such as arrows, all names. */
const SPACING_FOR = { stops: 16, figures: 24, allNames: 56 };
/** Interchanges and ends are named once a typical zone is so many pixels wide. */
const ZONE_WIDTH_FOR_LANDMARKS = 130;
/** The pixels that a landmark's name keeps free to its sides, and above and below, so that the zones still show. */
const LANDMARK_MARGIN = [22, 16];
/** A node's `landmark`, if it has one. */
const LANDMARK = { ofZone: "zone", other: "other" };

class OverviewView extends View {
  drawNetwork() {
    const { lines, nodes } = this.data;
    document.body.classList.add("overview");
    const onGround = lines.filter((line) => !hasBridge(line)).map((line) => line.points);
    const bridges = lines.filter(hasBridge).map((line) => line.points);
    const stops = nodes.map((node) => [node.at, node.at]);
    byId("tracks").append(...this.tiles(onGround, "street"), ...this.tiles(bridges, "dashed"));
    byId("tracks").append(...this.tiles(stops, "speck"));
    byId("tracks").after(byId("boundaries"));
  }

  /** A path of this class for each tile, with the polylines that start in it. */
  tiles(runs, className) {
    const [left, top, right, bottom] = this.data.box;
    const side = Math.max(right - left, bottom - top) / TILES_ACROSS;
    const byTile = new Map();
    for (const run of runs) {
      const tile = String(run[0].map((coordinate) => Math.floor(coordinate / side)));
      if (!byTile.has(tile)) byTile.set(tile, []);
      byTile.get(tile).push(run);
    }
    return [...byTile.values()].map((inTile) => svg("path", { class: className, d: polylines(inTile) }));
  }

  get trackWidth() {
    return clamp(this.spacing / 14, 0.5, 2.6);
  }

  scaleWorld() {
    super.scaleWorld();
    this.map.classList.toggle("near", this.spacing >= SPACING_FOR.stops);
  }

  linesWithFigures() {
    if (this.spacing < SPACING_FOR.figures) return [];
    const isInSight = ([point]) => this.camera.sees(point);
    return this.data.lines.filter((line) => line.ticks.some(isInSight) || (line.arrow && isInSight(line.arrow)));
  }

  /** The lines are pale enough to be written over. */
  linesToAvoid() {
    return [];
  }

  drawStations(occupancy) {
    const { ends, stops } = this.nodesOfTrip();
    const inSight = (index) => this.camera.sees(this.data.nodes[index].at);
    const roleOf = (index) => roleIn(index, ends, stops);
    const worthNaming = [...stops, ...this.data.byImportance].filter((index) => this.isWorthNaming(index));
    const candidates = new Set([...ends, ...worthNaming].filter(inSight));
    const requests = [...candidates].map((index) => this.nameRequest(index, roleOf(index)));
    for (const request of requests.filter((request) => request.isEnd)) {
      occupancy.take(boxAround(request.point, request.radius));
    }

    const named = this.names.place(requests.filter((request) => request.text), occupancy);
    const dotted = new Set([...ends, ...named.map((request) => this.nodeOf(request.station))]);
    if (this.spacing >= SPACING_FOR.figures) stops.forEach((index) => dotted.add(index));
    const dots = [...dotted].reverse().map((index) => {
      const node = this.data.nodes[index];
      const [cx, cy] = this.camera.toScreen(node.at);
      return svg("circle", { cx, cy, r: this.dotRadius(node, roleOf(index)), class: `dot ${roleOf(index)}` });
    });
    byId("dots").replaceChildren(...dots);
  }

  isWorthNaming(index) {
    const { landmark } = this.data.nodes[index];
    if (landmark === LANDMARK.ofZone || this.spacing >= SPACING_FOR.allNames) return true;
    return landmark === LANDMARK.other && this.data.zoneWidth * this.camera.scale >= ZONE_WIDTH_FOR_LANDMARKS;
  }

  nameRequest(index, role) {
    const node = this.data.nodes[index];
    const isEnd = role === ROLE.end;
    const namesZone = node.landmark === LANDMARK.ofZone;
    return {
      station: this.stationNamedAt(index),
      text: this.nameText(index, role),
      point: this.camera.toScreen(node.at),
      radius: this.dotRadius(node, role),
      size: isEnd ? 14 : 11,
      role: namesZone ? `${role} of-zone` : role,
      costLimit: Infinity,
      isEnd,
      isBold: isEnd || namesZone,
      bringsDot: role === ROLE.none,
      margin: this.spacing >= SPACING_FOR.allNames ? NAME_MARGIN : LANDMARK_MARGIN,
    };
  }

  dotRadius(node, role) {
    if (role === ROLE.end) return END_RADIUS;
    return (node.landmark === LANDMARK.ofZone ? 2.6 : 1.8) + 0.5 * this.trackWidth;
  }
}

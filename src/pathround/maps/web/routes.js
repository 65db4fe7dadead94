// Routes on the network. Lengths are exact BigInt ticks, so the page agrees with the audit on every tie.

class Routes {
  constructor(data) {
    this.data = data;
    this.arcs = data.stations.map(() => []);
    for (const line of data.lines) {
      for (const [tail, ticks] of line.edges) {
        const head = line.tail + line.head - tail;
        this.arcs[tail].push({ from: tail, to: head, ticks: BigInt(ticks), line });
        if (!data.directed) this.arcs[head].push({ from: head, to: tail, ticks: BigInt(ticks), line });
      }
    }
  }

  // For each station, its shortest route from `start`, with the fewest boundaries among ties; null if there is none.
  from(start) {
    const before = (a, b) => a.ticks < b.ticks || (a.ticks === b.ticks && a.count < b.count);
    const best = this.data.stations.map(() => null);
    best[start] = { ticks: 0n, count: 0, arc: null };
    const open = new Set([start]);
    while (open.size) {
      let station = null;
      for (const other of open) if (station === null || before(best[other], best[station])) station = other;
      open.delete(station);
      for (const arc of this.arcs[station]) {
        const via = { ticks: best[station].ticks + arc.ticks, count: best[station].count + arc.line.cuts.length, arc };
        if (!best[arc.to] || before(via, best[arc.to])) {
          best[arc.to] = via;
          open.add(arc.to);
        }
      }
    }
    return best;
  }

  // The trip between two stations, with its length in units; null if there is none.
  between(start, end) {
    const best = this.from(start);
    if (!best[end]) return null;
    const arcs = [];
    for (let arc = best[end].arc; arc; arc = best[arc.from].arc) arcs.unshift(arc);
    const along = (arc, list) => (arc.from === arc.line.tail ? list : [...list].reverse());
    return {
      count: best[end].count,
      length: Number(best[end].ticks) / Number(this.data.unitTicks),
      stops: [start, ...arcs.map((arc) => arc.to)].map((station) => ({ station, count: best[station].count })),
      points: arcs.flatMap((arc) => along(arc, arc.line.points)),
      cuts: arcs.flatMap((arc) => along(arc, arc.line.cuts)),
    };
  }

  // The count for each zone that can be reached, given the result of `from`.
  zoneCounts(best) {
    const counts = new Map();
    const offer = (zone, count) => counts.set(zone, Math.min(count, counts.get(zone) ?? Infinity));
    best.forEach((route, station) => {
      if (!route) return;
      offer(this.data.stations[station].zone, route.count);
      for (const { line } of this.arcs[station]) {
        const last = line.zones.length - 1;
        for (let piece = 1; piece < last; piece++) {
          if (station === line.tail) offer(line.zones[piece], route.count + piece);
          if (station === line.head) offer(line.zones[last - piece], route.count + piece);
        }
      }
    });
    return counts;
  }
}

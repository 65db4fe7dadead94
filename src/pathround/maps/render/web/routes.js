// The best routes between stations, for the trips that a reader picks. They are those of content/trips.py.
// Lengths are exact BigInt ticks, so the page agrees with the audit on every tie.

/** Whether one route is shorter than another, or as long and crosses fewer boundaries. */
function isShorter(route, other) {
  return route.ticks < other.ticks || (route.ticks === other.ticks && route.count < other.count);
}

/** Whether one route crosses fewer boundaries than another, or as many and is shorter. */
function isCheaper(route, other) {
  return route.count < other.count || (route.count === other.count && route.ticks < other.ticks);
}

/** One of a line's lists, such as its "points", in the order in which a step along the line meets them. */
function alongStep({ line, forward }, list) {
  return forward ? line[list] : [...line[list]].reverse();
}

/** A binary heap, which gives first the item that `comesBefore` all others. */
class Heap {
  constructor(comesBefore) {
    this.comesBefore = comesBefore;
    this.items = [];
  }

  get size() {
    return this.items.length;
  }

  push(item) {
    const { items } = this;
    let position = items.length;
    while (position > 0) {
      const parent = (position - 1) >> 1;
      if (!this.comesBefore(item, items[parent])) break;
      items[position] = items[parent];
      position = parent;
    }
    items[position] = item;
  }

  pop() {
    const { items } = this;
    const first = items[0];
    const last = items.pop();
    if (!items.length) return first;
    let position = 0;
    for (let child = 1; child < items.length; child = 2 * position + 1) {
      if (child + 1 < items.length && this.comesBefore(items[child + 1], items[child])) child += 1;
      if (!this.comesBefore(items[child], last)) break;
      items[position] = items[child];
      position = child;
    }
    items[position] = last;
    return first;
  }
}

class Router {
  constructor(data) {
    this.data = data;
    /** For each station, the arcs that leave it. An arc has the `steps` that it takes along the map's lines. */
    this.leaving = data.stations.map(() => []);
    /** For each station, those from which an arc leads to it. */
    this.before = data.stations.map(() => []);
    for (const [tail, head, length, course] of data.edges) {
      const ticks = BigInt(length);
      const steps = course.map(([index, forward]) => ({ line: data.lines[index], forward }));
      const count = steps.reduce((sum, step) => sum + step.line.cuts.length, 0);
      this.leaving[tail].push({ from: tail, to: head, ticks, count, steps });
      if (!data.directed) {
        const stepsBack = steps.map(({ line, forward }) => ({ line, forward: !forward })).reverse();
        this.leaving[head].push({ from: head, to: tail, ticks, count, steps: stepsBack });
      }
    }
    for (const arc of this.leaving.flat()) this.before[arc.to].push(arc.from);
  }

  /** The set of the stations to which a route leads from this one. If `backwards`, it leads from them to this one. */
  joinedTo(station, { backwards }) {
    const joined = new Set([station]);
    for (const reached of joined) {
      const neighbours = backwards ? this.before[reached] : this.leaving[reached].map((arc) => arc.to);
      for (const neighbour of neighbours) joined.add(neighbour);
    }
    return joined;
  }

  /**
   * For each station, the route that counts from `start`, as `{ticks, count, lastArc}`, or null if there is none.
   * That is the shortest. Where the fewest boundaries on any route count, as for a fare, it is the cheapest.
   */
  routesFrom(start) {
    return this.dijkstra(start, this.data.countsFewest ? isCheaper : isShorter);
  }

  dijkstra(start, isBetter) {
    const best = this.data.stations.map(() => null);
    best[start] = { ticks: 0n, count: 0, lastArc: null };
    const open = new Heap((one, other) => isBetter(one.route, other.route));
    open.push({ station: start, route: best[start] });
    while (open.size) {
      const { station, route: arrival } = open.pop();
      if (arrival !== best[station]) continue; // A better route has been found since.
      for (const arc of this.leaving[station]) {
        const route = { ticks: best[station].ticks + arc.ticks, count: best[station].count + arc.count, lastArc: arc };
        if (!best[arc.to] || isBetter(route, best[arc.to])) {
          best[arc.to] = route;
          open.push({ station: arc.to, route });
        }
      }
    }
    return best;
  }

  /**
   * The trip between two stations, or null if there is none. It takes the route that counts, and its `length` is that
   * route's, in units. Where the fewest boundaries count, that may exceed the `shortestLength`.
   */
  trip(start, end) {
    const best = this.routesFrom(start);
    if (!best[end]) return null;
    const shortest = this.data.countsFewest ? this.dijkstra(start, isShorter) : best;
    const arcs = [];
    for (let arc = best[end].lastArc; arc; arc = best[arc.from].lastArc) arcs.unshift(arc);
    const stations = [start, ...arcs.map((arc) => arc.to)];
    const steps = arcs.flatMap((arc) => arc.steps);
    const inUnits = (route) => Number(route.ticks) / Number(this.data.unitTicks);
    return {
      count: best[end].count,
      length: inUnits(best[end]),
      shortestLength: inUnits(shortest[end]),
      isShortest: best[end].ticks === shortest[end].ticks,
      stops: stations.map((station) => ({ station, count: best[station].count })),
      points: steps.flatMap((step) => alongStep(step, "points")),
      cuts: steps.flatMap((step) => alongStep(step, "cuts")),
    };
  }

  /** A map from each zone that can be reached to its count, given the result of `routesFrom`. */
  zoneCounts(routes) {
    const counts = new Map();
    const offer = (zone, count) => counts.set(zone, Math.min(count, counts.get(zone) ?? Infinity));
    const reached = [...routes.keys()].filter((station) => routes[station]);
    for (const station of reached) {
      const node = this.data.stations[station].node;
      offer(this.data.nodes[node].zone, routes[station].count);
    }
    // A zone with a station has that station's count, whatever passes through it.
    const withStation = new Set(counts.keys());
    for (const station of reached) {
      for (const arc of this.leaving[station]) {
        const entered = arc.steps.flatMap((step) => alongStep(step, "zones").slice(1));
        const passedThrough = entered.slice(0, -1);
        for (const [position, zone] of passedThrough.entries()) {
          if (!withStation.has(zone)) offer(zone, routes[station].count + position + 1);
        }
      }
    }
    return counts;
  }
}

// What the page answers when one station is picked, or two, or none: in words beside the map, and on the map.
// The main figures go into #answer, which a phone shows above the map. The rest goes into #remarks and #stops.

/** The shades for counts, from light to dark, and light enough throughout for names to be read on them. */
const RAMP = [
  [255, 250, 214],
  [205, 233, 190],
  [143, 207, 196],
  [112, 174, 214],
  [133, 141, 204],
];
/** The colour of a zone to which no route leads. */
const OUT_OF_REACH = "#eceeef";

/** The colour at a share of the way along the ramp. */
function rampColour(share) {
  const position = clamp(share, 0, 1) * (RAMP.length - 1);
  const index = Math.min(Math.floor(position), RAMP.length - 2);
  const blend = (value, channel) => Math.round(value + (RAMP[index + 1][channel] - value) * (position - index));
  return `rgb(${RAMP[index].map(blend)})`;
}

/** A large figure over its caption. */
function figure(id, value, caption) {
  return html("div", {}, html("b", { id }, value), " ", html("span", {}, caption));
}

/** A sentence on what to do next, which is not printed. */
function invitation(text) {
  return html("p", { class: "invitation" }, text);
}

class Answer {
  /** `fares` is null on a map without prices. */
  constructor(data, router, fares, view) {
    this.data = data;
    this.router = router;
    this.fares = fares;
    this.view = view;
  }

  /** Answer for a list of no, one or two stations. A `warning` says why an end is missing. */
  show(picked, warning) {
    for (const id of ["answer", "remarks", "stops"]) byId(id).replaceChildren();
    if (warning) byId("answer").append(html("p", { class: "warning" }, warning));
    if (picked.length === 2) this.showTrip(...picked);
    else if (picked.length === 1) this.showReach(...picked);
    else this.showPrompt();
  }

  showPrompt() {
    this.view.show({ picked: [] });
    const offer = this.fares ? "the fare to every other" : "how far away every zone is";
    byId("answer").append(invitation(`Pick a station to see ${offer}, or two to see a trip.`));
  }

  /** Shade each zone by its count or its full fare from one station, and write that after each name. */
  showReach(start) {
    const { fares } = this;
    const routes = this.router.routesFrom(start);
    const counts = this.router.zoneCounts(routes);
    // A zone without a station may lie beyond the farthest station, and so have a count but no fare.
    const highest = Math.max(...(fares ? routes.map((route) => route?.count ?? 0) : counts.values()));
    const valueOf = (count, end) => (fares ? fares.price(fares.fullFare, count, start, end) : count);
    const low = valueOf(0, start);
    const high = valueOf(highest, start);
    const shareOf = (count) => (valueOf(Math.min(count, highest), start) - low) / Math.max(high - low, 1);
    const values = routes.map((route, end) => (route ? valueOf(route.count, end) : null));
    this.view.show({
      picked: [start],
      figures: this.data.nodes.map((node) => this.rangeOf(node.members.map((station) => values[station]))),
      shade: (zone) => (counts.has(zone) ? rampColour(shareOf(counts.get(zone))) : OUT_OF_REACH),
    });

    const gradient = `background: linear-gradient(to right, ${RAMP.map((colour) => `rgb(${colour})`)})`;
    const rampEnds = [low, high].map((value) => html("span", {}, this.rangeOf([value])));
    byId("answer").append(
      paragraph(`${this.subjectOfReach()} from ${this.nameOf(start)}`),
      html("div", { class: "ramp", style: gradient }),
      html("div", { class: "ramp-ends" }, ...rampEnds),
    );
    byId("remarks").append(invitation("Pick a second station to see the trip."));
    if (routes.includes(null)) byId("remarks").append(paragraph("No route leads to the grey zones."));
    if (fares?.surchargedStations.length) {
      byId("remarks").append(paragraph("The fare after a name includes any surcharge at that station."));
    }
  }

  subjectOfReach() {
    const { fares } = this;
    if (!fares) return this.data.countsFewest ? "Fewest boundaries" : "Boundaries crossed";
    const subject = `Fares in ${fares.currency}`;
    return fares.concessions.length ? `${subject} (${fares.fullFare.category})` : subject;
  }

  /** The least and the greatest of some fares or counts, as a text, or null if all are null. */
  rangeOf(values) {
    const known = values.filter((value) => value !== null);
    if (!known.length) return null;
    const bounds = new Set([Math.min(...known), Math.max(...known)]);
    return [...bounds].map((value) => (this.fares ? this.fares.amount(value) : String(value))).join("–");
  }

  showTrip(from, to) {
    const trip = this.router.trip(from, to);
    this.view.show({ picked: [from, to], trip });
    if (!trip) {
      byId("answer").append(paragraph(`No route leads from ${this.nameOf(from)} to ${this.nameOf(to)}.`));
      return;
    }
    if (this.fares) byId("answer").append(this.fareFigures(trip.count, from, to), ...this.surchargeNotes(from, to));
    byId("answer").append(this.routeFigures(trip));
    byId("remarks").append(paragraph(this.verdict(trip)));
    byId("stops").append(...this.stopRows(trip));
  }

  /** The full fare in large type, and each concession after it. */
  fareFigures(count, from, to) {
    const { fares } = this;
    const priceOf = (rider) => fares.price(rider, count, from, to);
    const full = figure("fare", fares.money(priceOf(fares.fullFare)), fares.fullFare.category || "fare");
    const concessions = fares.concessions.map((rider) =>
      html("li", {}, html("span", {}, rider.category), " ", html("b", {}, fares.amount(priceOf(rider)))),
    );
    return html("div", { class: "fares" }, full, html("ul", { id: "concessions" }, ...concessions));
  }

  /** A sentence on the surcharge in the fares, if any. A concession may have its greater one at the other end. */
  surchargeNotes(from, to) {
    const { fares } = this;
    const charges = fares.riders.map((rider) => fares.surcharge(rider, from, to));
    const [{ station, coins }] = charges;
    if (!coins) return [];
    const isPaidHere = (rider, index) => (rider.surcharges[station] ?? 0) === charges[index].coins;
    const stations = fares.riders.every(isPaidHere) ? [station] : [from, to];
    const place = stations.map((end) => this.nameOf(end)).join(" or ");
    const amounts = fares.moneyByRider(charges.map((charge) => charge.coins));
    return [html("p", { id: "surcharge" }, `Includes the surcharge at ${place}: ${amounts}`)];
  }

  /** The count and the length of the route that is drawn. */
  routeFigures({ count, length, isShortest }) {
    const counted = figure("counted", String(count), count === 1 ? "boundary crossed" : "boundaries crossed");
    const long = figure("length", this.lengthOf(length), isShortest ? "true length" : "on this route");
    return html("div", { class: "figures" }, counted, long);
  }

  /** What says how far a trip's count is off. The map's guarantee is about the shortest route, drawn or not. */
  verdict(trip) {
    const error = this.errorOf(trip);
    const amount = `${this.withMeasure(decimal(Math.abs(error)))} ${error > 0 ? "over" : "under"}`;
    const standsFor = `The count stands for ${this.lengthOf(trip.count)}, which is ${error ? amount : "exactly right"}`;
    if (trip.isShortest) return `${standsFor}.`;
    const shortest = `The shortest route is ${this.lengthOf(trip.shortestLength)} long, but crosses more.`;
    return `The route shown crosses the fewest boundaries. ${shortest} ${standsFor} for the shortest.`;
  }

  /** A row for each stop, with its zone and the count so far. A free walk to a namesake makes no new row. */
  stopRows({ stops }) {
    const rows = [];
    let previous = null;
    for (const { station, count } of stops) {
      const { label, node } = this.data.stations[station];
      const isRepeat = previous !== null && previous.label === label && previous.node === node;
      const zone = html("small", {}, this.zoneOf(station));
      if (!isRepeat) rows.push(html("li", {}, html("span", {}, label), " ", zone, " ", html("b", {}, String(count))));
      previous = { label, node };
    }
    return rows;
  }

  /** What a trip's count stands for, less the length of its shortest route, in the input's measure. */
  errorOf({ count, shortestLength }) {
    return (count - shortestLength) * this.data.unit;
  }

  nameOf(station) {
    return this.data.stations[station].name;
  }

  titleOf(from, to) {
    return `${this.nameOf(from)} to ${this.nameOf(to)}`;
  }

  zoneOf(station) {
    const { nodes, stations } = this.data;
    return `zone\u00a0${nodes[stations[station].node].zone}`;
  }

  /** So many units, in the input's measure. */
  lengthOf(units) {
    return this.withMeasure(decimal(units * this.data.unit));
  }

  withMeasure(number) {
    return `${number}\u00a0${this.data.measure}`.trim();
  }
}

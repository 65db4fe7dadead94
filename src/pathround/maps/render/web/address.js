// The trip in the page's address, as in map.html#from=127&to=D43. main.js writes it, and follows it when it changes.
// It holds the stations' ids, so a link outlives a new edition of the map.

class Address {
  constructor(stations) {
    this.stations = stations;
    this.stationOf = new Map(stations.map(({ id }, station) => [id, station]));
  }

  /** The `from` and the `to` that the address names, each a station or null, and whether it `namesUnknown` ones. */
  read() {
    const fields = new URLSearchParams(location.hash.slice(1));
    const [from, to] = ["from", "to"].map((end) => this.stationOf.get(fields.get(end)) ?? null);
    const namesUnknown = (from === null && fields.has("from")) || (to === null && fields.has("to"));
    return { from, to, namesUnknown };
  }

  /** Add a step to the browser's history, unless the address has these ends already. */
  write(from, to) {
    const present = this.read();
    if (present.from === from && present.to === to && !present.namesUnknown) return;
    const fields = new URLSearchParams();
    if (from !== null) fields.set("from", this.stations[from].id);
    if (to !== null) fields.set("to", this.stations[to].id);
    const address = new URL(location.href);
    address.hash = fields.toString();
    try {
      history.pushState(null, "", address);
    } catch (error) {
      // A frame without an address of its own, as in a notebook, may refuse. The trip is shown all the same.
      if (error.name !== "SecurityError") throw error;
    }
  }
}

// What a trip costs, as tariffs/prices.py has it. answer.js and legend.js put that into words.
// All sums are in the currency's smallest coin, so none is ever rounded.

class Fares {
  /** Each of the `riders` has a `category`, its price `byCount`, and its `surcharges` by station. */
  constructor({ currency, decimals, riders }) {
    this.currency = currency;
    this.decimals = decimals;
    this.riders = riders;
    this.fullFare = riders[0];
    this.concessions = riders.slice(1);
  }

  /** What a rider pays for a trip that crosses `count` boundaries. */
  price(rider, count, from, to) {
    return rider.byCount[count] + this.surcharge(rider, from, to).coins;
  }

  /** The `coins` that a rider pays on top, and the `station` that they are for: the end with the greater surcharge. */
  surcharge(rider, from, to) {
    const atStart = rider.surcharges[from] ?? 0;
    const atEnd = rider.surcharges[to] ?? 0;
    return atStart > atEnd ? { station: from, coins: atStart } : { station: to, coins: atEnd };
  }

  /** The stations at which there is a surcharge. No concession has one where the full fare has none. */
  get surchargedStations() {
    return Object.keys(this.fullFare.surcharges).map(Number);
  }

  /** The runs of counts that cost every rider the same, each as `{first, last, prices}`. */
  bands() {
    const bands = [];
    for (const count of this.fullFare.byCount.keys()) {
      const prices = this.riders.map((rider) => rider.byCount[count]);
      const band = bands.at(-1);
      if (band && haveSameItems(band.prices, prices)) band.last = count;
      else bands.push({ first: count, last: count, prices });
    }
    return bands;
  }

  /** What each boundary adds for each rider, or null if that is not the same throughout. */
  steps() {
    const rises = this.riders.map(({ byCount }) => byCount.slice(1).map((coins, count) => coins - byCount[count]));
    return rises.every((ofRider) => new Set(ofRider).size === 1) ? rises.map(([rise]) => rise) : null;
  }

  /** Such as "2.50". */
  amount(coins) {
    if (!this.decimals) return String(coins);
    const digits = String(coins).padStart(this.decimals + 1, "0");
    return `${digits.slice(0, -this.decimals)}.${digits.slice(-this.decimals)}`;
  }

  /** Such as "2.50 EUR". */
  money(coins) {
    return `${this.amount(coins)}\u00a0${this.currency}`;
  }

  /** An amount for each rider, as in "4.50 EUR (Child 2.00)". A concession is named only if it pays another. */
  moneyByRider([full, ...others]) {
    const named = this.concessions.map(({ category }, index) => `${category}\u00a0${this.amount(others[index])}`);
    const differing = named.filter((_, index) => others[index] !== full);
    return differing.length ? `${this.money(full)} (${differing.join(", ")})` : this.money(full);
  }
}

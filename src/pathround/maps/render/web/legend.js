// The symbols that this map uses, its routes, and its table of fares. main.js has them filled in once.

/** A route whose name has more letters gets a blank badge, with its name beside that. */
const LONGEST_BADGE = 6;
/** The fares stand in tables of so many rows, side by side. */
const ROWS_IN_TABLE = 10;
/** More bands than this are cut short, if their prices rise in equal steps. */
const MOST_BANDS = 60;
const BANDS_WHEN_CUT = 20;

function fillLegend({ symbols, routes, stations }, fares) {
  for (const symbol of symbols) byId(`${symbol}-key`).removeAttribute("hidden");
  byId("routes").append(...routeRows(routes));
  if (fares) fillFares(fares, stations);
}

/** A row for each named route. Routes that differ only in the name on their badge share one. */
function routeRows(routes) {
  const rows = new Map();
  for (const { name, description, colour, light, repeatsName } of routes) {
    if (!name) continue;
    const fitsBadge = name.length <= LONGEST_BADGE;
    const style = `background: ${colour}; color: ${light ? "var(--ink)" : "#fff"}`;
    const badge = html("b", { style }, fitsBadge ? name : "");
    const text = fitsBadge || repeatsName ? description : `${name} ${description}`.trim();
    const key = colour + text;
    if (!rows.has(key)) rows.set(key, html("li", text ? { class: "described" } : {}, html("span", {}, text)));
    rows.get(key).lastChild.before(badge);
  }
  return rows.values();
}

function fillFares(fares, stations) {
  const section = byId("fares");
  const tables = html("div", { class: "tables" });
  const heading = `Fares in ${fares.currency}, by the fewest boundaries between the two stations`;
  section.append(html("h2", {}, heading), tables);
  let bands = fares.bands();
  const steps = fares.steps();
  if (steps && bands.length > MOST_BANDS) {
    bands = bands.slice(0, BANDS_WHEN_CUT);
    section.append(paragraph(`Each further boundary adds ${fares.moneyByRider(steps)}.`));
  }
  for (let first = 0; first < bands.length; first += ROWS_IN_TABLE) {
    tables.append(fareTable(fares, bands.slice(first, first + ROWS_IN_TABLE)));
  }
  section.append(...surchargeSentences(fares, stations).map(paragraph));
  section.hidden = false;
}

/** A row for each band of counts, and a column for each rider category. */
function fareTable(fares, bands) {
  const titles = ["Boundaries", ...fares.riders.map((rider) => rider.category || "Fare")];
  const head = html("tr", {}, ...titles.map((title) => html("th", { scope: "col" }, title)));
  const rows = bands.map(({ first, last, prices }) => {
    const counts = html("th", { scope: "row" }, first === last ? String(first) : `${first}–${last}`);
    return html("tr", {}, counts, ...prices.map((coins) => html("td", {}, fares.amount(coins))));
  });
  return html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows));
}

function surchargeSentences(fares, stations) {
  const sentences = fares.surchargedStations.map((station) => {
    const amounts = fares.moneyByRider(fares.riders.map((rider) => rider.surcharges[station] ?? 0));
    return `Surcharge from or to ${stations[station].name}: ${amounts}`;
  });
  if (sentences.length > 1) sentences.push("A trip between two such stations pays only the greater surcharge.");
  return sentences;
}

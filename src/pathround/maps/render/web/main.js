// The page's state, and the wiring of its parts. The state is the two stations picked; all else follows from it.
//
// render/page.py joins the scripts into one, and render/page_data.py makes their `data`. They are, in order:
// - elements.js, the tools that all use;
// - routes.js, which finds the trips, and fares.js, which prices them;
// - occupancy.js, names.js, numerals.js, camera.js, gestures.js, targets.js and tracks.js, the parts of the map;
// - view.js, which shows the map, overview.js, its form for too many stations to show all, and printing.js;
// - spelling.js and search.js, with which picker.js finds a station by its name;
// - address.js, which keeps the trip in the page's address;
// - charts.js and legend.js, for what is around the map;
// - answer.js, which shows the result for the stations picked.

const BUTTON_ZOOM = 1.6;
const MAP_TITLE = document.title;

/** The station at each end of the trip, or null. Only `show` changes them. */
const ends = { from: null, to: null };

const data = readData();
const router = new Router(data);
const fares = data.fares ? new Fares(data.fares) : null;
const view = data.isOverview ? new OverviewView(data, pickOnMap) : new View(data, pickOnMap);
const answer = new Answer(data, router, fares, view);
const address = new Address(data.stations);
const search = new StationSearch(data.stations);
const pickers = { from: pickerFor("from", "to"), to: pickerFor("to", "from") };
const worstTrips = data.worst.map(([from, to]) => ({ from, to, button: worstTripButton(from, to) }));

/** The page's data, with what the file leaves out because most lines and stations have it in common. */
function readData() {
  const stored = JSON.parse(byId("data").textContent);
  const lines = stored.lines.map((line) => ({ width: 0, cuts: [], decks: [], aloft: [], ticks: [], ...line }));
  const stations = stored.stations.map((station) => ({ id: station.label, name: station.label, ...station }));
  const nodes = stored.nodes.map((node) => ({ label: stations[node.station].label, reach: 0, members: [], ...node }));
  for (const [index, station] of stations.entries()) nodes[station.node].members.push(index);
  return { ...stored, lines, stations, nodes };
}

/** Set both ends of the trip, and bring the whole page into line with them. */
function show(from, to, warning = "") {
  ends.from = from;
  ends.to = to;
  pickers.from.show(from);
  pickers.to.show(to);
  const picked = [from, to].filter((station) => station !== null);
  const isTrip = picked.length === 2;
  byId("actions").hidden = picked.length === 0;
  byId("swap").hidden = !isTrip;
  byId("trip-title").textContent = isTrip ? answer.titleOf(from, to) : "";
  document.title = isTrip ? `${answer.titleOf(from, to)} · ${MAP_TITLE}` : MAP_TITLE;
  for (const trip of worstTrips) trip.button.setAttribute("aria-pressed", trip.from === from && trip.to === to);
  answer.show(picked, warning || unknownNameWarning());
}

function unknownNameWarning() {
  const text = pickers.from.unknownText || pickers.to.unknownText;
  return text ? `No station is called “${text}”.` : "";
}

/** Show what the reader has chosen, and keep it in the address. */
function choose(from, to) {
  address.write(from, to); // First, so that the step that is left keeps its own title in the history.
  show(from, to);
}

function chooseAndReveal(from, to) {
  choose(from, to);
  view.reveal();
  scrollToTrip();
}

/** Scroll no farther than it takes to see a trip and its fare. If not all fits, the later parts prevail. */
function scrollToTrip() {
  if (ends.from === null || ends.to === null) return;
  for (const id of ["pickers", "stage", "summary"]) byId(id).scrollIntoView({ block: "nearest" });
}

function followAddress() {
  const { from, to, namesUnknown } = address.read();
  undoTyping();
  show(from, to, namesUnknown ? "The link names a station that is not on this map." : "");
  view.reveal();
}

function undoTyping() {
  for (const picker of Object.values(pickers)) picker.revert();
}

function clearTrip() {
  undoTyping();
  choose(null, null);
}

/** A tap fills the first end that is open. One on the only station picked drops it, and a third starts anew. */
function pickOnMap(station) {
  for (const picker of Object.values(pickers)) picker.input.blur(); // A name that was being typed comes first.
  const { from, to } = ends;
  const isTapped = (end) => end !== null && data.stations[end].node === data.stations[station].node;
  if (from !== null && to !== null) choose(station, null);
  else if (isTapped(from) || isTapped(to)) clearTrip();
  else if (from === null) choose(station, to);
  else choose(from, station);
  if (!view.showsEnds()) view.reveal();
  scrollToTrip();
}

/** The search box for one end. It favours the stations that a route joins to the other end, or else the main ones. */
function pickerFor(end, otherEnd) {
  function find(text) {
    if (ends[otherEnd] === null) return search.find(text, (station) => !data.stations[station].isApart);
    const joined = router.joinedTo(ends[otherEnd], { backwards: end === "from" });
    return search.find(text, (station) => joined.has(station));
  }

  function noteOn({ station, isReachable }) {
    if (isReachable) return answer.zoneOf(station);
    return ends[otherEnd] === null ? "not on the main network" : "no route";
  }

  function onPick(station) {
    const { from, to } = { ...ends, [end]: station };
    chooseAndReveal(from, to);
  }

  return new Picker(end, data.stations, { find, noteOn, onPick });
}

function worstTripButton(from, to) {
  const title = html("span", {}, answer.titleOf(from, to));
  const error = answer.withMeasure(signed(answer.errorOf(router.trip(from, to))));
  const button = html("button", { type: "button" }, title, html("b", {}, error));
  button.addEventListener("click", () => chooseAndReveal(from, to));
  return button;
}

function fillReport() {
  byId("histogram").append(...histograms(data.histogram, data.histogramNote));
  byId("worst").append(...worstTrips.map((trip) => html("li", {}, trip.button)));
  if (!worstTrips.length) byId("worst").append(html("li", {}, "None: every count is exact."));
}

function listenToControls() {
  byId("zoom-in").addEventListener("click", () => view.camera.zoom(BUTTON_ZOOM));
  byId("zoom-out").addEventListener("click", () => view.camera.zoom(1 / BUTTON_ZOOM));
  byId("zoom-all").addEventListener("click", () => view.camera.showAll());
  byId("swap").addEventListener("click", () => chooseAndReveal(ends.to, ends.from));
  byId("clear").addEventListener("click", () => {
    clearTrip();
    if (!isTouchScreen()) pickers.from.input.focus(); // The button is gone, and would take the focus with it.
  });
  byId("pickers").addEventListener("submit", (event) => event.preventDefault());
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") clearTrip();
  });
  addEventListener("popstate", followAddress);
}

fillLegend(data, fares);
fillReport();
listenToControls();
listenForPrinting(view);
followAddress();

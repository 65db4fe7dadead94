// A search box for stations, after the ARIA combobox pattern with automatic selection: the highlighted match is taken
// when the box is left. main.js has one for each end of the trip.

const MOST_LISTED = 50;

function isTouchScreen() {
  return matchMedia("(pointer: coarse)").matches;
}

class Picker {
  /**
   * `id` is that of the input. `find` gives the matches of a text, as `StationSearch` does, and `noteOn` what to write
   * beside one. `onPick` gets a station's index, or null if the box names none.
   */
  constructor(id, stations, { find, noteOn, onPick }) {
    this.stations = stations;
    this.find = find;
    this.noteOn = noteOn;
    this.onPick = onPick;
    this.input = byId(id);
    this.list = byId(`${id}-list`);
    /** The station that is picked, or null. */
    this.station = null;
    /** Those in the list. */
    this.matches = [];
    /** The position in the list that is highlighted, or null. */
    this.active = null;

    this.input.addEventListener("input", () => this.search());
    this.input.addEventListener("focus", () => this.enter());
    this.input.addEventListener("keydown", (event) => this.pressKey(event));
    this.input.addEventListener("blur", () => {
      if (document.activeElement !== this.input) this.leave(); // Otherwise it is the window that was left.
    });
    // Otherwise a click on the list would first take the focus from the box, and so close the list.
    this.list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  get isOpen() {
    return !this.list.hidden;
  }

  /** The text that was left in the box and names no station, or "". */
  get unknownText() {
    return this.station === null ? this.input.value.trim() : "";
  }

  /** Show a station, or null, as the one that is picked. An unknown text stays until a station replaces it. */
  show(station) {
    if (station === this.station) return;
    this.station = station;
    this.revert();
  }

  /** Undo what has been typed. */
  revert() {
    this.input.value = this.station === null ? "" : this.stations[this.station].name;
    this.input.removeAttribute("aria-invalid");
    this.setOpen(false);
  }

  setOpen(isOpen) {
    this.list.hidden = !isOpen;
    this.input.setAttribute("aria-expanded", isOpen);
    this.input.removeAttribute("aria-activedescendant");
    this.active = null;
    if (!isOpen) byId("search-status").textContent = "";
  }

  enter() {
    if (this.unknownText) this.search();
    else this.input.select();
  }

  /** Take the highlighted match. Without one, the box keeps its text and drops its station. */
  leave() {
    if (!this.isOpen) return;
    if (this.active !== null) {
      this.pick(this.matches[this.active].station);
      return;
    }
    this.station = null;
    this.setOpen(false);
    if (this.unknownText) this.input.setAttribute("aria-invalid", true);
    this.onPick(null);
  }

  pick(station) {
    this.station = station;
    this.revert();
    this.onPick(station);
  }

  /** Pick, and put away a keyboard on the screen, which would hide the answer. */
  confirm(station) {
    this.pick(station);
    if (isTouchScreen()) this.input.blur();
  }

  /** List the stations that fit what has been typed. The best is highlighted, unless it is a mere guess. */
  search() {
    const text = this.input.value;
    const found = this.find(text);
    this.matches = found.slice(0, MOST_LISTED);
    const rows = this.matches.map((match, position) => this.option(match, position));
    const remark = (words) => html("li", { role: "option", "aria-disabled": true }, words);
    if (!found.length) rows.push(remark("No such station"));
    const unlisted = found.length - this.matches.length;
    if (unlisted) rows.push(remark(`Keep typing to find ${decimal(unlisted)} more`));
    this.list.replaceChildren(...rows);
    this.input.removeAttribute("aria-invalid");
    this.setOpen(true);
    this.list.scrollTop = 0;
    byId("search-status").textContent = found.length === 1 ? "1 station" : `${decimal(found.length)} stations`;
    if (text.trim() && found.length && !found[0].isGuess) this.highlight(0);
  }

  /** Open the list without typing. A station that is picked stays so, unless the highlight is moved. */
  browse() {
    this.search();
    const position = this.matches.findIndex((match) => match.station === this.station);
    if (position >= 0) this.highlight(position);
  }

  option(match, position) {
    const attributes = { role: "option", id: `${this.list.id}-${position}`, "aria-selected": false };
    const name = html("span", {}, this.stations[match.station].name);
    const option = html("li", attributes, name, " ", html("small", {}, this.noteOn(match)));
    option.addEventListener("click", () => this.confirm(match.station));
    return option;
  }

  highlight(position) {
    const options = this.list.children;
    if (this.active !== null) options[this.active].setAttribute("aria-selected", false);
    this.active = position;
    options[position].setAttribute("aria-selected", true);
    this.input.setAttribute("aria-activedescendant", options[position].id);
  }

  /** Move the highlight down if `step` is 1, or up if it is -1. Past either end it wraps round. */
  moveHighlight(step) {
    const count = this.matches.length;
    if (!count) return;
    if (this.active === null) this.highlight(step > 0 ? 0 : count - 1);
    else this.highlight((this.active + step + count) % count);
    this.list.children[this.active].scrollIntoView({ block: "nearest" });
  }

  pressKey(event) {
    if (event.isComposing) return; // The key belongs to an input method, such as one for Japanese.
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      if (this.isOpen) this.moveHighlight(event.key === "ArrowDown" ? 1 : -1);
      else this.browse();
    } else if (event.key === "Escape" && this.isOpen) {
      event.stopPropagation(); // Otherwise the page would clear the whole trip.
      this.revert();
      if (this.station === null) this.onPick(null); // An unknown text may have gone, and its warning must too.
    } else if (event.key === "Tab") {
      this.leave(); // Now, so that the buttons which a trip brings are there to take the focus.
    } else if (event.key === "Enter" && this.isOpen) {
      this.pressEnter();
    }
  }

  /** Enter takes even a guess, which is in plain sight. In an empty box, it drops the station. */
  pressEnter() {
    if (this.active === null && !this.input.value.trim()) this.leave();
    else if (this.matches.length) this.confirm(this.matches[this.active ?? 0].station);
  }
}

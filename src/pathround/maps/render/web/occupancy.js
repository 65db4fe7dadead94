// What is on the screen, in a grid of small cells. view.js fills it for each frame, and names.js finds room in it.

/** The side of a cell, in pixels. */
const CELL = 3;
/** A cell with a line in it, which a name may cover at a cost. */
const LINE = 1;
/** A cell with a station, a name or the chosen route in it. */
const TAKEN = 2;
/** A cell under a control, where nothing can be read. */
const COVERED = 3;
/** What a taken cell costs a name that may cover it, against 1 for a cell with a line. */
const TAKEN_COST = 10;
/** A name within so many pixels of a station could be mistaken for that station's. */
const TOO_NEAR = 6;

/** The column of an x, or the row of a y. */
function cellOf(coordinate) {
  return Math.floor(coordinate / CELL);
}

class Occupancy {
  constructor(width, height) {
    this.columns = Math.ceil(width / CELL);
    this.rows = Math.ceil(height / CELL);
    this.cells = new Uint8Array(this.columns * this.rows);
    this.stationsByRow = Array.from({ length: this.rows + 1 }, () => []);
  }

  /** Note a station, which must be on the screen. */
  addStation(point) {
    this.stationsByRow[cellOf(point[1])].push(point);
  }

  /** Mark the cells under a box as TAKEN or COVERED. */
  take(box, state = TAKEN) {
    const [left, top, right, bottom] = box.map(cellOf);
    const firstColumn = Math.max(left, 0);
    const lastColumn = Math.min(right, this.columns - 1);
    if (firstColumn > lastColumn) return;
    const lastRow = Math.min(bottom, this.rows - 1);
    for (let row = Math.max(top, 0); row <= lastRow; row++) {
      this.cells.fill(state, row * this.columns + firstColumn, row * this.columns + lastColumn + 1);
    }
  }

  /** Mark the cells under a polyline as LINE or TAKEN. A wide one is marked in lanes that are a cell apart. */
  markPolyline(points, state, halfWidth = 0) {
    const lanes = Math.round(halfWidth / CELL);
    for (let index = 1; index < points.length; index++) {
      const [x0, y0] = points[index - 1];
      const [x1, y1] = points[index];
      const cellPerLength = CELL / (Math.hypot(x1 - x0, y1 - y0) || 1);
      for (let lane = -lanes; lane <= lanes; lane++) {
        const right = (y0 - y1) * cellPerLength * lane;
        const down = (x1 - x0) * cellPerLength * lane;
        this.markSegment([x0 + right, y0 + down], [x1 + right, y1 + down], state);
      }
    }
  }

  markSegment([x0, y0], [x1, y1], state) {
    const isBeside = Math.max(x0, x1) < 0 || Math.min(x0, x1) > this.columns * CELL;
    const isAboveOrBelow = Math.max(y0, y1) < 0 || Math.min(y0, y1) > this.rows * CELL;
    if (isBeside || isAboveOrBelow) return;
    const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / CELL) || 1;
    for (let step = 0; step <= steps; step++) {
      const column = cellOf(x0 + ((x1 - x0) * step) / steps);
      const row = cellOf(y0 + ((y1 - y0) * step) / steps);
      // A row that is off the screen falls outside the array, which ignores it.
      if (column >= 0 && column < this.columns) this.cells[row * this.columns + column] = state;
    }
  }

  /** The cost of the cells under a box. It is infinite out of sight, and over taken cells unless they are allowed. */
  cost(box, mayCoverTaken) {
    const [left, top, right, bottom] = box.map(cellOf);
    if (left < 0 || top < 0 || right >= this.columns || bottom >= this.rows) return Infinity;
    let cost = 0;
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const state = this.cells[row * this.columns + column];
        if (state === LINE) cost += 1;
        else if (state === TAKEN && mayCoverTaken) cost += TAKEN_COST;
        else if (state === TAKEN || state === COVERED) return Infinity;
      }
    }
    return cost;
  }

  /** How many stations other than the given one are so near a box that a name in it could be theirs. */
  rivals([left, top, right, bottom], [stationX, stationY]) {
    const rows = this.stationsByRow.slice(cellOf(Math.max(top - TOO_NEAR, 0)), cellOf(bottom + TOO_NEAR) + 1);
    let count = 0;
    for (const stations of rows) {
      for (const [x, y] of stations) {
        const isAnother = x !== stationX || y !== stationY;
        if (isAnother && x > left - TOO_NEAR && x < right + TOO_NEAR) count += 1;
      }
    }
    return count;
  }
}

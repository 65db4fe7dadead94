// The zones' numbers, placed afresh for each frame in the room that the stations' names leave. view.js asks for that.

/** Font sizes in pixels, the best first. */
const NUMERAL_SIZES = [17, 13, 10];
/** In ems. */
const DIGIT_WIDTH = 0.7;
const DIGIT_HEIGHT = 0.8;

/** Write each zone's number at the roomiest of its spots that is free, as large as fits. */
function drawNumerals(zones, camera, occupancy) {
  const numerals = zones.map((zone) => placeNumeral(zone, camera, occupancy));
  byId("numerals").replaceChildren(...numerals.filter((numeral) => numeral !== null));
}

/** The element with a zone's number, or null if there is no room. Without a station, a zone gets the smallest size. */
function placeNumeral({ number, spots, hasStation }, camera, occupancy) {
  const text = String(number);
  for (const size of hasStation ? NUMERAL_SIZES : NUMERAL_SIZES.slice(-1)) {
    const halfWidth = (size * DIGIT_WIDTH * text.length) / 2;
    const halfHeight = (size * DIGIT_HEIGHT) / 2;
    const radius = Math.hypot(halfWidth, halfHeight);
    for (const [mapX, mapY, clearance] of spots) {
      if (clearance * camera.scale < radius) break; // The later spots are tighter still.
      const [x, y] = camera.toScreen([mapX, mapY]);
      const box = [x - halfWidth, y - halfHeight, x + halfWidth, y + halfHeight];
      if (occupancy.cost(box, false) > 0) continue;
      occupancy.take(box);
      return svg("text", { x, y: y + halfHeight, "font-size": size }, text);
    }
  }
  return null;
}

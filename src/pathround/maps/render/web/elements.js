// Small tools that all other scripts use: for making elements, for geometry, and for writing numbers.
// Text only ever enters the page as text nodes, so no name from the input can become markup.

function byId(id) {
  return document.getElementById(id);
}

function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
}

/** A new HTML element. Its children are elements or texts. */
function html(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

/** A new SVG element. Its children are elements or texts. */
function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS(byId("map").namespaceURI, tag);
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

function paragraph(text) {
  return html("p", {}, text);
}

/** The data of an SVG path through some points. A point is always `[x, y]`. */
function polyline(points) {
  return points.length ? "M" + points.join(" ") : "";
}

/** The same for several polylines in one path. */
function polylines(runs) {
  return runs.map(polyline).join("");
}

function distance([x0, y0], [x1, y1]) {
  return Math.hypot(x1 - x0, y1 - y0);
}

/** The square about a point. A box is always `[left, top, right, bottom]`. */
function boxAround([x, y], radius) {
  return [x - radius, y - radius, x + radius, y + radius];
}

function boxesOverlap([left, top, right, bottom], [otherLeft, otherTop, otherRight, otherBottom]) {
  return left < otherRight && otherLeft < right && top < otherBottom && otherTop < bottom;
}

/** The distance from a point to the nearest point of a box, which is 0 inside it. */
function distanceToBox([x, y], [left, top, right, bottom]) {
  return distance([x, y], [clamp(x, left, right), clamp(y, top, bottom)]);
}

function haveSameItems(list, other) {
  return list.length === other.length && list.every((item, index) => item === other[index]);
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** A number with two decimals, or with three significant digits where that shows more. */
function decimal(value) {
  const isSmall = value !== 0 && Math.abs(value) < 0.1;
  const digits = isSmall ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 };
  return value.toLocaleString("en", digits).replace("-", "−");
}

function signed(value) {
  return value > 0 ? `+${decimal(value)}` : decimal(value);
}

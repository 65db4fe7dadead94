// The map on paper: whole, whatever the zoom on the screen. main.js sets this up, and print.css lays out the page.
// The paper's size is unknown here, so the map is drawn at a size that suits A4 and Letter, and is scaled to fit.

/** The map is drawn within this width and height, in pixels. */
const PRINTED_SIZE = [760, 860];
/** A long and thin map still gets so many pixels across, for its names. */
const LEAST_PRINTED_HEIGHT = 300;

function listenForPrinting(view) {
  const [left, top, right, bottom] = view.data.box;
  const [width, mostHeight] = PRINTED_SIZE;
  const height = clamp((width * (bottom - top)) / (right - left), LEAST_PRINTED_HEIGHT, mostHeight);

  function drawForPaper() {
    view.camera.leaveScreen(width, height);
    view.map.setAttribute("viewBox", `0 0 ${width} ${height}`);
    view.redraw();
  }

  function drawForScreen() {
    view.camera.returnToScreen();
    view.map.removeAttribute("viewBox");
    view.redraw();
  }

  // Browsers differ in which of the two signals they give, and a second one does no harm.
  addEventListener("beforeprint", drawForPaper);
  addEventListener("afterprint", drawForScreen);
  matchMedia("print").addEventListener("change", (event) => (event.matches ? drawForPaper() : drawForScreen()));
}

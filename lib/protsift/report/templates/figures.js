// The ready-drawn figures come alive: their marks tell their names, and lead to their proteins.
const REACH = 9; // how near to a mark the pointer must be, in the figure's points
const tooltip = html("div", { id: "tooltip", role: "tooltip", hidden: "" });
document.body.append(tooltip);

// `marks` gives each one's x and y in the figure, `describe` its words, and `open` follows a click.
function followPointer(picture, marks, describe, open) {
  const ring = svg("circle", { class: "hover", r: 6, fill: "none", stroke: INK, "stroke-width": 1.2, visibility: "hidden" });
  picture.append(ring);
  let places;
  function nearest(event) {
    places ??= marks();
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
    let [best, least] = [-1, REACH];
    places.forEach(([across, down], mark) => {
      const distance = Math.hypot(across - x, down - y);
      if (distance < least) [best, least] = [mark, distance];
    });
    return best;
  }
  function pointAt(mark, event) {
    tooltip.hidden = mark < 0;
    ring.setAttribute("visibility", mark < 0 ? "hidden" : "visible");
    picture.classList.toggle("pointing", mark >= 0 && Boolean(open));
    if (mark < 0) return;
    fill(ring, { cx: places[mark][0], cy: places[mark][1] }, []);
    show(tooltip, describe(mark));
    tooltip.style.left = `${Math.min(event.clientX + 14, document.documentElement.clientWidth - tooltip.offsetWidth - 8)}px`;
    tooltip.style.top = `${Math.min(event.clientY + 14, window.innerHeight - tooltip.offsetHeight - 8)}px`;
  }
  picture.addEventListener("pointermove", (event) => pointAt(nearest(event), event));
  picture.addEventListener("pointerleave", () => pointAt(-1));
  picture.addEventListener("click", (event) => {
    const mark = nearest(event);
    if (!open || mark < 0) return;
    pointAt(-1);
    open(mark);
  });
}

function enlivenVolcano(figure) {
  const [picture, one] = [figure.querySelector("svg"), contrasts[figure.dataset.contrast]];
  const [left, top, right, bottom, least, most, highest, power, isAdjusted] = picture.dataset.frame.split(" ").map(Number);
  const place = (row) => [
    left + ((one.change[row] - least) / (most - least)) * (right - left),
    bottom - (Math.abs(Math.log10(Math.max((isAdjusted ? one.p : one.rawP)[row], 1e-300))) / highest) ** power * (bottom - top),
  ];
  const describe = (row) => [
    html("strong", {}, features.label[row]), features.about[row] && html("div", {}, features.about[row]),
    html("div", {}, `log2 fold change ${signed(one.change[row])}, adjusted p ${chance(one.p[row])}`), html("div", {}, verdict(one, row)),
  ];
  followPointer(picture, () => featureIds.map(place), describe, (row) => {
    if (!ARE_PROTEINS) relistAnew({ contrast: Number(figure.dataset.contrast) }); // which the map of sites shows
    location.hash = addressOfFeature(row);
  });
  figure.querySelector("figcaption").append(" Click a mark to open its page.");
}

function enlivenFigures() {
  document.querySelectorAll("figure[data-name]").forEach(offerAsSvg);
  document.querySelectorAll("figure[data-contrast]").forEach(enlivenVolcano);
  for (const picture of document.querySelectorAll("svg[data-points]")) {
    const points = JSON.parse(picture.dataset.points);
    followPointer(picture, () => points, (mark) => [html("strong", {}, points[mark][2]), html("div", {}, points[mark][3])]);
  }
  for (const figure of document.querySelectorAll("figure[data-rows]")) {
    figure.dataset.rows.split(" ").forEach((row, place) => {
      const name = figure.querySelector(`[id="row-${place}"]`);
      name.append(svg("a", { href: addressOfFeature(row) }, [...name.childNodes]));
    });
    figure.querySelector("figcaption").append(" Click a name to open its page.");
  }
  for (const name of document.querySelectorAll("[data-row]")) name.replaceWith(linkToFeature(name.dataset.row, features.label[name.dataset.row]));
}

// A protein's sites or peptides: along its sequence, as a table, and one of them in each sample.
const lookOfCall = (call) => (RISES.includes(call) ? { fill: ORANGE } : FALLS.includes(call) ? { fill: BLUE } : call === "shared" ? { fill: "#fff", stroke: INK } : { fill: GREY });

// Each place of the row's features, by the accession that it counts in. A peptide is looked up in the lead's sequence.
function placesOfFeatures(row) {
  if (features.sites) return featuresOfRow[row].flatMap((id) => features.sites[id].filter(([one]) => rows.members[row].includes(one)).map(([accession, positions]) => ({ id, accession, positions })));
  const sequence = sameMass(rows.sequence[row] ?? "");
  return featuresOfRow[row].flatMap((id) => {
    const text = sameMass(result.feature[id].replace(/\[[^\]]*\]|[?-]/g, ""));
    return startsIn(sequence, text).map((start) => ({ id, accession: accessionByName.get(column.group[row]), positions: [start + 1, start + text.length] }));
  });
}

// The height of a mark is its change in the contrast `one`. Two sites of one ion are joined by a line.
function sitesMap(row, places, one, chosen) {
  const [width, left, right, top, bottom] = [1140, 64, 1110, 34, one ? 184 : 64];
  const name = accessions.name[places[0].accession] ?? column.group[row];
  const knownLength = name === column.group[row] && column.length?.[row];
  const length = knownLength || Math.max(...places.flatMap(({ positions }) => positions)) + 5;
  const changeOf = (id) => (one ? one.change[id] : 0.8);
  const reach = 1.1 * Math.max(1, ...places.map(({ id }) => Math.abs(changeOf(id))).filter(isKnown));
  const x = (position) => (left + ((position - 0.5) / length) * (right - left)).toFixed(1);
  const y = (change) => (one ? (top + bottom) / 2 - (change / reach) * (bottom - top) / 2 : bottom - change * (bottom - top)).toFixed(1);
  let lastLabel = -Infinity;
  const draw = ({ id, positions }) => {
    const [change, call] = [isKnown(changeOf(id)) ? changeOf(id) : 0, one ? callOf(one, id) : ""];
    const [look, ends] = [lookOfCall(call), [x(positions[0]), x(positions.at(-1))]];
    const words = [features.label[id], one && `log2 fold change ${signed(one.change[id]) || "not known"}, ${verdict(one, id)}`].filter(Boolean).join(": ");
    const marks = features.sites
      ? [svg("path", { d: `${positions.map((at) => `M${x(at)} ${y(0)}V${y(change)}`).join("")}H${ends[0]}`, stroke: GREY, fill: "none" }), positions.map((at) => svg("circle", { cx: x(at), cy: y(change), r: id === chosen ? 6.5 : 4, ...look }))]
      : svg("rect", { x: ends[0], y: y(change) - (id === chosen ? 4 : 2), width: Math.max(ends[1] - ends[0], 2).toFixed(1), height: id === chosen ? 8 : 4, ...look });
    const isNamed = features.sites && (id === chosen || (!["none", ""].includes(call) && ends[0] - lastLabel > 44));
    if (isNamed) lastLabel = Number(ends[0]);
    const label = isNamed && svg("text", { x: ends[0], y: Number(y(change)) + (change < 0 ? 19 : -10), "text-anchor": "middle" }, features.site[id]);
    return svg("a", { href: addressOfFeature(id, row) }, svg("title", {}, words), marks, label);
  };
  const grid = one && ticksBetween(-reach, reach, 4).map((tick) => [svg("path", { d: `M${left} ${y(tick)}H${right}`, stroke: GRID }), svg("text", { x: left - 6, y: Number(y(tick)) + 4, "text-anchor": "end" }, amount(tick))]);
  const picture = drawing(`The ${NOUN} of ${name} along its sequence`, width, bottom + 44, grid,
    svg("text", { x: left, y: 14, "font-weight": "bold" }, shortened(name, 60), one && `, ${contrastName(one)}`),
    one && svg("text", { transform: `translate(13 ${y(0)}) rotate(-90)`, "text-anchor": "middle" }, "log2 fold change"),
    svg("path", { d: `M${left} ${y(0)}H${right}`, stroke: INK, "stroke-width": 2 }),
    residueTicks(length, Boolean(knownLength)).map((tick) => svg("text", { x: x(tick), y: bottom + 36, "text-anchor": "middle" }, whole(tick))),
    [...places].sort((a, b) => a.positions[0] - b.positions[0]).map(draw));
  const caption = [one ? "Orange is up, blue is down and grey is not significant. A ring is significant, but shared with another protein. " : "", "Click a mark to see its values.", knownLength ? "" : " The protein may be longer than the line."];
  return figureOf(picture, `${NOUN}-${rows.label[row]}`, caption);
}

function featuresOf(row, name) {
  const own = featuresOfRow[row];
  if (!own.length) return html("p", {}, `None of its ${NOUN} was quantified.`);
  const least = (id) => Math.min(2, ...contrasts.map((one) => one.p[id]).filter(isKnown));
  const chosen = own.find((id) => result.feature[id] === name) ?? own.reduce((best, id) => (least(id) < least(best) ? id : best));
  const [body, places] = [html("div", { id: "sites" }), placesOfFeatures(row)];
  const draw = (place) => {
    const [one, unplaced] = [contrasts[place], own.length - distinct(places.map(({ id }) => id)).length];
    if (place !== listing.contrast) relistAnew({ contrast: place });
    const columns = featureColumns(one, row).filter(([title]) => !["Gene", "Description"].includes(title));
    show(body, groupBy(places, ({ accession }) => accession).map((ofOne) => sitesMap(row, ofOne, one, chosen)),
      unplaced > 0 && html("p", { class: "soft" }, `${whole(unplaced)} of its ${counted(own.length, NOUN)} cannot be drawn along the sequence, since the position is not known.${data.knows.fasta ? "" : " That needs the FASTA."}`),
      scrolling(table(columns, own.map((id) => columns.map((cells) => cells[3](id))))));
  };
  draw(listing.contrast);
  return [
    valuesAndChanges(chosen, features.label[chosen]), valuesTable(chosen, []),
    html("h3", {}, `Its ${NOUN}`), contrasts.length > 1 && html("div", { class: "controls" }, chooser("Contrast", contrasts.map(contrastName), listing.contrast, draw)), body,
  ];
}

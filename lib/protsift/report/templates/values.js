// Each sample's value, by condition, for a protein and for each of its peptide groups.
const ARE_COUNTS = samples.unit !== "abundance";
const HAS_CONDITIONS = samples.condition.some(Boolean);
const IS_SCALED = samples.scale.some((scale) => scale !== 1);
const MOST_PLOTS = 6; // of peptide groups
const sampleIds = samples.name.map((_, sample) => sample);
const slots = groupBy(sampleIds, (sample) => (HAS_CONDITIONS ? samples.condition[sample] : sample));
const slotName = ([sample]) => shortened(HAS_CONDITIONS ? samples.condition[sample] || "no condition" : samples.shortName[sample], 22);
const amount = (value) => (isKnown(value) ? value.toLocaleString("en", { maximumSignificantDigits: Number.isInteger(value) ? 15 : 4 }) : "");
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

// Counts are drawn from 0, and abundances as logarithms over a range of twofold at least.
function rangeOf(heights) {
  const [low, high] = [Math.min(...heights), Math.max(...heights)];
  if (ARE_COUNTS) return [0, 1.08 * Math.max(high, 4)];
  const room = Math.max(0.1 * (high - low), (1 - (high - low)) / 2);
  return heights.length ? [low - room, high + room] : [0, 1];
}

function dotPlot(values, title, width, plotHeight) {
  const heights = sampleIds.map((sample) => (samples.isEmpty[sample] ? NaN : ARE_COUNTS ? values[sample] / samples.scale[sample] : Math.log2(values[sample])));
  const [low, high] = rangeOf(heights.filter(isKnown));
  const hasGaps = !heights.every(isKnown);
  const [left, right, top, bottom] = [64, width - 8, 26, 26 + plotHeight];
  const [floor, room] = [bottom + (hasGaps ? 20 : 0), (right - left) / slots.length];
  const y = (height) => (bottom - ((height - low) / (high - low)) * plotHeight).toFixed(1);
  const widest = Math.max(...slots.map((slot) => textWidth(slotName(slot))));
  const [isUpright, areNamed] = [widest + 6 > room, room >= 13];
  const radius = Math.max(1.8, Math.min(4, (2.4 * (right - left)) / 4 / sampleIds.length));

  const grid = (heights.some(isKnown) ? ticksBetween(low, high, 4) : []).map((tick) => [
    svg("path", { d: `M${left} ${y(tick)}H${right}`, stroke: GRID }), svg("text", { x: left - 6, y: Number(y(tick)) + 4, "text-anchor": "end" }, amount(tick)),
  ]);
  const drawSlot = (slot, place) => {
    const [middle, spread] = [left + (place + 0.5) * room, Math.min(0.6 * room, 11 * (slot.length - 1))];
    const colour = HAS_CONDITIONS ? COLOURS[place % COLOURS.length] : BLUE;
    const known = slot.map((sample) => heights[sample]).filter(isKnown);
    const marks = slot.map((sample, number) => {
      const x = (middle + (slot.length > 1 ? spread * (number / (slot.length - 1) - 0.5) : 0)).toFixed(1);
      const words = svg("title", {}, `${samples.name[sample]}: ${isKnown(heights[sample]) ? `${amount(values[sample])}${ARE_COUNTS ? ` ${samples.unit}` : ""}` : "not measured"}`);
      if (isKnown(heights[sample])) return svg("circle", { cx: x, cy: y(heights[sample]), r: radius, fill: colour, "fill-opacity": 0.85 }, words);
      return svg("path", { d: `M${x} ${floor - 9}m-3-3l6 6m0-6l-6 6`, stroke: colour, "stroke-width": 1.5 }, words);
    });
    const bar = known.length > 1 && svg("path", { d: `M${middle - spread / 2 - 6} ${y(mean(known))}h${spread + 12}`, stroke: INK, "stroke-width": 1.5 });
    const where = isUpright ? { transform: `translate(${middle + 4} ${floor + 6}) rotate(-90)`, "text-anchor": "end" } : { x: middle, y: floor + 16, "text-anchor": "middle" };
    return [bar, marks, areNamed && svg("text", where, slotName(slot))];
  };
  const unit = ARE_COUNTS ? `${COUNTED}${IS_SCALED ? ", normalised" : ""}` : "log2 abundance";
  return drawing(`${title}: the value in each sample`, width, Math.ceil(floor + (isUpright && areNamed ? widest + 12 : 24)),
    svg("text", { x: left, y: 14, "font-weight": "bold" }, shortened(title, Math.floor((width - left) / 7.5))), grid,
    svg("text", { transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, unit),
    hasGaps && svg("text", { x: left - 6, y: floor - 5, "text-anchor": "end" }, "missing"),
    !areNamed && svg("text", { x: (left + right) / 2, y: floor + 16, "text-anchor": "middle" }, `${slots.length} ${HAS_CONDITIONS ? "conditions" : "samples"}`),
    svg("path", { d: `M${left} ${top}V${floor}H${right}`, stroke: INK, fill: "none" }), slots.map(drawSlot));
}

function valuesFigure(row) {
  const values = valuesOfRow(row);
  if (!values) return notice("This page leaves out these values. results.tsv has them.");
  if (!samples.wereTested) return notice(`The changes are of ${ARE_COUNTS ? "intensities" : "counts"}, but the report was made without those, so it cannot draw them.`);
  if (result.is_contaminant[row] && samples.lackContaminants) return html("p", {}, "It is a contaminant, and those were left out of the quantities and the tests.");
  if (!values.some(isKnown)) return html("p", {}, "It has no value in any sample.");
  const caption = ["Each dot is a sample", slots.some((slot) => slot.length > 1) ? ", and a line is the mean of a condition." : "."];
  if (features.rows[row].length > 1) caption.push(" Its peptide is shared, so these values may be those of another protein.");
  if (contrasts[0]?.ofProtein) caption.push(" These values are as measured. Only the changes have that of the protein taken off.");
  if (HAS_PEPTIDES && !ARE_COUNTS && result.unique_peptides?.[row] === 0) caption.push(" It has no unique peptide, so these values may be those of another protein.");
  if (ARE_COUNTS && result.unique_peptides?.[row] < result.peptides?.[row]) caption.push(" It shares peptides, so see below which of them change.");
  return figureOf(dotPlot(values, features.label[row], 470, 190), `values-${features.label[row]}`, caption);
}

function nameOfPeptideGroup(row, { holders }) {
  const others = holders.filter((other) => other !== row).map((other) => rows.label[other]);
  return others.length ? `Shared with ${others.length > 2 ? `${others[0]} and ${others.length - 1} more` : others.join(" and ")}` : "Unique to this protein";
}

// The peptide groups whose values the page has. `groups` are all those of the row.
function withValues(row, groups) {
  if (!data.parts?.areWhole[row]) return [];
  return groups.filter((group) => partOf(group.holders) !== undefined).map((group) => ({ name: nameOfPeptideGroup(row, group), values: slice(data.parts.values, partOf(group.holders)) }));
}

function peptideGroupFigures(row, groups) {
  if (!samples.wereTested) return false;
  if (!data.parts) return html("p", { class: "soft" }, "The report was made without the intensities, so it does not have each sample's value for these peptides.");
  if (!data.parts.areWhole[row]) return html("p", { class: "soft" }, "This page leaves out each sample's value for these peptides.");
  const parts = withValues(row, groups).filter(({ values }) => values.some(isKnown));
  const figures = parts.slice(0, MOST_PLOTS).map(({ name, values }) => figureOf(dotPlot(values, name, 380, 130), `values-${rows.label[row]}-${name}`));
  return [html("div", { class: "plots" }, figures), parts.length > MOST_PLOTS && html("p", { class: "soft" }, `The table of values has ${parts.length - MOST_PLOTS} more.`)];
}

function valuesTable(row, groups) {
  const own = valuesOfRow(row);
  if (!own) return false;
  const parts = [{ name: ARE_COUNTS ? COUNTED : "Abundance", values: own }, ...withValues(row, groups)];
  const columns = [["Sample", "name"], ["Condition"], ...parts.map(({ name }) => [name, "number"])];
  const line = (sample) => [samples.name[sample], samples.condition[sample], ...parts.map(({ values }) => amount(values[sample]))];
  const summary = `The values as a table${ARE_COUNTS && IS_SCALED ? ", before normalising" : ""}`;
  return html("div", { id: "values" }, folded(summary, scrolling(table(columns, slots.flat().map(line), { class: "fit" }))));
}

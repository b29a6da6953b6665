// Elements are made node by node, so that text from the data never becomes markup.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value);
  }
  for (const child of children.flat(6)) if (child || child === 0) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const show = (element, ...children) => { element.replaceChildren(); fill(element, {}, children); };
const isKnown = (value) => typeof value === "number" && !Number.isNaN(value);
const qValue = (value) => (value === 0 ? "0" : chance(value)); // other programs write 0 above their best decoy
const whole = (value) => (isKnown(value) ? value.toLocaleString("en") : "");
const counted = (value, noun) => `${whole(value)} ${value === 1 ? noun.replace(/s$/, "") : noun}`;
const chance = (value) => (!isKnown(value) ? "" : value <= 1e-300 ? "< 1e-300" : value >= 0.001 ? String(Number(value.toPrecision(2))) : value.toExponential(1));
const signed = (value) => (isKnown(value) ? (value >= 0.005 ? "+" : value <= -0.005 ? "−" : "") + Math.abs(value).toFixed(2) : "");
const shortened = (name, most) => (name.length <= most ? name : `${name.slice(0, (most - 1) >> 1)}…${name.slice(-(most >> 1))}`);
const tag = (words) => html("span", { class: "tag" }, words);
const soft = (...words) => html("span", { class: "soft" }, words);
const notice = (...words) => html("p", { class: "notice" }, words);
const addressOf = (row) => `#group=${encodeURIComponent(column.group[row])}`;
const linkTo = (row, words = column.group[row]) => html("a", { href: addressOf(row), title: column.group[row] }, shortened(words, 48));
const addressOfFeature = (id, row = features.rows[id][0]) => addressOf(row) + (ARE_PROTEINS ? "" : `&feature=${encodeURIComponent(result.feature[id])}`);
const linkToFeature = (id, words, row) => html("a", { href: addressOfFeature(id, row), title: (result.feature ?? result.group)[id] }, shortened(words, 48));
const linkByLabel = (row) => linkTo(row, rows.label[row]);
const contrastName = (one) => one.name;

function some(items, most, render = (item) => item) {
  const shown = items.slice(0, most).flatMap((item, place) => [place ? ", " : "", render(item)]);
  return items.length > most ? [shown, ` and ${whole(items.length - most)} more`] : shown;
}

// A column is its title and, at will, a class and further attributes.
function table(columns, body, attributes = {}) {
  const head = columns.map(([title, kind, more]) => html("th", { scope: "col", class: kind, ...more }, title));
  const lines = body.map((cells) => html("tr", {}, cells.map((cell, place) => html("td", { class: columns[place][1] }, cell))));
  return html("table", attributes, html("thead", {}, html("tr", {}, head)), html("tbody", {}, lines));
}

const scrolling = (content) => html("div", { class: "scroll", tabindex: 0 }, content);
const folded = (summary, ...content) => html("details", {}, html("summary", {}, summary), content);

function tagsOf(row) {
  const members = rows.members[row].length;
  return [isCluster(row) ? tag(`cluster of ${members}`) : members > 1 && tag(`${members} accessions`), column.is_contaminant[row] && tag("contaminant")];
}

function interval(tests, row) {
  const [low, high] = [tests.low[row], tests.high[row]];
  if (isKnown(low)) return isKnown(high) ? `${signed(low)} to ${signed(high)}` : `${signed(low)} or more`;
  return isKnown(high) ? `${signed(high)} or less` : "";
}

// `one` is the contrast, and `tests` those of its proteins or of its peptide groups.
function verdict(one, row, tests = one) {
  const words = { up: "▲ up", down: "▼ down", shared: "only by shared peptides", only_a: `only in ${one.a}`, only_b: `only in ${one.b}` };
  return words[callOf(tests, row)] ?? (isKnown(tests.p[row]) ? "not significant" : "not tested");
}

function chooser(label, choices, chosen, onchange) {
  const options = choices.map((words, place) => html("option", { selected: place === chosen && "" }, words));
  return html("label", {}, `${label} `, html("select", { onchange: (event) => onchange(event.target.selectedIndex) }, options));
}

// The same look as the figures that matplotlib has drawn, for those that are drawn here.
const [INK, GRID, GREY, BLUE, ORANGE] = ["#1d2733", "#dfe4ea", "#a3adb8", "#1f66a8", "#c4570c"];
const COLOURS = [BLUE, ORANGE, "#00875f", "#b3508a", "#56a9dd", "#c99700", "#6b4ca5", "#56626f"];
const FONTS = "Arial, Helvetica, 'Liberation Sans', 'DejaVu Sans', sans-serif";
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(words, size = 12) {
  ruler.font = `${size}px ${FONTS}`;
  return ruler.measureText(words).width;
}

function drawing(description, width, height, ...parts) {
  const look = { role: "img", "aria-label": description, "font-family": FONTS, "font-size": 12, fill: INK };
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, width, height, ...look }, svg("rect", { width, height, fill: "#fff" }), parts);
}

// Round values between two ends, about so many.
function ticksBetween(low, high, about) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / about));
  const step = unit * [1, 2, 5, 10].find((times) => (high - low) / (unit * times) <= about + 1);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, place) => Number(((first + place) * step).toPrecision(12)));
}

// Elements are made node by node, so that text from the data never becomes markup.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value);
  }
  for (const child of children.flat(4)) if (child || child === 0) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const show = (element, ...children) => { element.replaceChildren(); fill(element, {}, children); };
const whole = (value) => (value === null || value === undefined ? "" : value.toLocaleString("en"));
const counted = (value, noun) => `${whole(value)} ${noun}${value === 1 ? "" : "s"}`;
const chance = (value) => (value === null || value === undefined ? "" : value >= 0.001 ? String(Number(value.toPrecision(2))) : value.toExponential(1));
const signed = (value) => (value === null ? "" : (value > 0 ? "+" : value < 0 ? "−" : "") + Math.abs(value).toFixed(2));
const tag = (words) => html("span", { class: "tag" }, words);
const addressOf = (row) => `#group=${encodeURIComponent(rows.group[row])}`;
const linkTo = (row) => html("a", { href: addressOf(row) }, rows.group[row]);
const contrastName = (one) => `${one.b} versus ${one.a}`;

function some(items, most, render = (item) => item) {
  const shown = items.slice(0, most).flatMap((item, place) => [place ? ", " : "", render(item)]);
  return items.length > most ? [shown, ` and ${whole(items.length - most)} more`] : shown;
}

// A column is its title and, at will, a class.
function table(columns, body, attributes = {}) {
  const head = columns.map(([title, kind, more]) => html("th", { scope: "col", class: kind, ...more }, title));
  const lines = body.map((cells) => html("tr", {}, cells.map((cell, place) => html("td", { class: columns[place][1] }, cell))));
  return html("table", attributes, html("thead", {}, html("tr", {}, head)), html("tbody", {}, lines));
}

function tagsOf(row) {
  return [isCluster(row) && tag(`cluster of ${rows.merged[row].length}`), rows.is_decoy[row] > 0 && tag("decoy"), rows.is_contaminant[row] > 0 && tag("contaminant")];
}

const CALL_WORDS = { up: "▲ up", down: "▼ down", shared: "only by shared peptides" };
const callOf = (tests, row) => data.calls[tests.call[row]];
const isChange = (one, row) => !["shared", "none"].includes(callOf(one, row));
const interval = (tests, row) => (tests.ci_low[row] === null ? "" : `${signed(tests.ci_low[row])} to ${signed(tests.ci_high[row])}`);
const verdict = (one, row) => ({ ...CALL_WORDS, only_a: `only in ${one.a}`, only_b: `only in ${one.b}` })[callOf(one, row)] ?? "";

function chooser(label, choices, chosen, onchange) {
  const options = choices.map((words, place) => html("option", { selected: place === chosen && "" }, words));
  return html("label", {}, `${label} `, html("select", { onchange: (event) => onchange(event.target.selectedIndex) }, options));
}

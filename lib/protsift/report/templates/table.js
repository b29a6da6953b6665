// The table of proteins, sites or peptides, with its filters and the search.
const PAGE = 50;
const FEATURE = NOUN[0].toUpperCase() + NOUN.slice(1, -1); // as a heading
const listing = { asked: null, filter: 0, contrast: 0, sort: result.psms ? COUNTED : result.peptides ? "Peptides" : FEATURE, falling: Boolean(result.peptides), page: 0 };
const isCalled = (one, ...calls) => (row) => calls.includes(callOf(one, row));
const inContrast = (...calls) => (row) => isCalled(contrasts[listing.contrast], ...calls)(row);
const anyHas = (...calls) => contrasts.some((one) => featureIds.some(isCalled(one, ...calls)));
const [RISES, FALLS] = [["up", "only_b"], ["down", "only_a"]];
const FILTERS = [
  [`All ${NOUN}`, () => true],
  contrasts.length > 0 && ["Changed", inContrast(...RISES, ...FALLS)],
  contrasts.length > 0 && ["Up", inContrast(...RISES)],
  contrasts.length > 0 && ["Down", inContrast(...FALLS)],
  contrasts.length > 1 && ["Changed in any contrast", (row) => contrasts.some((one) => isCalled(one, ...RISES, ...FALLS)(row))],
  anyHas("only_a", "only_b") && ["Measured in one condition only", inContrast("only_a", "only_b")],
  anyHas("shared") && ["Significant only by shared peptides", inContrast("shared")],
  contrasts[0]?.ofProtein && ["Without a measured protein", (id) => !isKnown(contrasts[listing.contrast].ofProtein[id])],
  HAS_PEPTIDES && ARE_PROTEINS && ["Clusters", isCluster],
  HAS_PEPTIDES && ["With shared peptides", (row) => (ARE_PROTEINS ? column.unique_peptides[row] < column.peptides[row] : result.group[row].includes(";"))],
  ["Contaminants", (row) => result.is_contaminant[row]],
  ["No contaminants", (row) => !result.is_contaminant[row]],
].filter(Boolean);

// Each column's title, class, value to sort by (null for none), and cell. A shared site links to the page of its `protein`.
function featureColumns(one = contrasts[listing.contrast], protein = undefined) {
  const numbers = (title, values, written) => values && [title, "number", (row) => (isKnown(values[row]) ? values[row] : null), (row) => written(values[row])];
  const words = (title, values, kind) => values?.some(Boolean) && [title, kind, (row) => values[row] || null, (row) => values[row]];
  const change = (row) => (["none", ""].includes(callOf(one, row)) ? null : verdict(one, row));
  return [
    ARE_PROTEINS ? [FEATURE, "name", (row) => column.group[row], (row) => [linkTo(row), tagsOf(row)]]
      : [FEATURE, "name", (id) => id, (id) => [linkToFeature(id, result.feature[id], protein), result.group[id].includes(";") && tag("shared"), result.is_contaminant[id] && tag("contaminant")]],
    words("Gene", result.gene.map((genes) => shortened(genes, 24))), words("Description", features.about, "description"), words("Window", result.window?.map((own) => own.replaceAll(";", " ")), "sequences"),
    numbers(`P${PEPTIDES.slice(1)}`, result.peptides, whole), numbers(`Unique ${PEPTIDES}`, result.unique_peptides, whole), numbers(COUNTED, result.psms, whole),
    numbers("q-value", result.q_value, qValue),
    one && numbers("log2 fold change", one.change, signed), one && numbers("Protein's own change", one.ofProtein, signed), one && numbers("Adjusted p", one.p, chance),
    one && ["Change", "call", change, (row) => change(row) ?? ""],
  ].filter(Boolean);
}

function listedRows(columns = featureColumns()) {
  const keys = featureIds.map(columns.find(([title]) => title === listing.sort)[2]);
  const order = (a, b) => (keys[a] === null) - (keys[b] === null) || (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : 0) * (listing.falling ? -1 : 1);
  return featureIds.filter((row) => FILTERS[listing.filter][1](row) && (!listing.asked || features.rows[row].some((own) => listing.asked.has(own)))).sort(order);
}

const [answerBox, controls, tableBox] = [html("div", { id: "answers" }), html("div", { class: "controls" }), html("div", { id: "protein-table" })];
const position = html("span", { role: "status", class: "soft", id: "position" });
const pager = [["Previous", -1], ["Next", 1]].map(([words, step]) => html("button", { onclick: () => relist({ page: listing.page + step }) }, words));
const saver = html("button", { onclick: () => saveTable(listedRows()), title: "All rows that pass the filter, with the columns of results.tsv. Numbers have four digits." }, "Save this table");

function relist(settings) {
  Object.assign(listing, { page: 0 }, settings);
  const columns = featureColumns();
  const listed = listedRows(columns);
  const page = listed.slice(listing.page * PAGE, (listing.page + 1) * PAGE);
  const heads = columns.map(([title, kind], place) => {
    const isSorted = title === listing.sort;
    const onclick = () => {
      relist({ sort: title, falling: isSorted ? !listing.falling : kind === "number" && !/q-value|Adjusted/.test(title) });
      tableBox.querySelectorAll("th button")[place].focus();
    };
    return [html("button", { onclick }, title), kind, { "aria-sort": isSorted && (listing.falling ? "descending" : "ascending") }];
  });
  show(tableBox, listed.length > 0 && table(heads, page.map((row) => columns.map((one) => one[3](row)))));
  position.textContent = listed.length ? `${whole(listing.page * PAGE + 1)} to ${whole(listing.page * PAGE + page.length)} of ${counted(listed.length, NOUN)}` : `No reported ${NOUN.slice(0, -1)} to list`;
  pager[0].disabled = listing.page === 0;
  pager[1].disabled = (listing.page + 1) * PAGE >= listed.length;
  saver.disabled = !listed.length;
}

// The same, for settings that the controls must then show.
function relistAnew(settings) {
  relist(settings);
  show(controls,
    chooser("Show", FILTERS.map(([words]) => words), listing.filter, (filter) => relist({ filter })),
    contrasts.length > 0 && chooser("Contrast", contrasts.map(contrastName), listing.contrast, (contrast) => relist({ contrast })),
    pager, position, saver);
}

const INVITATION = `Find a protein${HAS_PEPTIDES ? ", gene or peptide" : " or gene"}, or paste a list`;
const searchBox = html("input", { type: "search", id: "search", placeholder: INVITATION, "aria-label": INVITATION, spellcheck: "false", oninput: () => search() });

// A new query lifts the filter, which could hide what was asked for.
function search(query = searchBox.value, settings = { filter: 0 }) {
  if (query !== searchBox.value) searchBox.value = query;
  const results = lookUp(query.trim());
  const correct = (term, name) => search(results.map((one) => (one.term === term ? name : one.term)).join("; "));
  show(answerBox, answers(results, correct));
  relistAnew({ asked: results.length ? rowsAskedFor(results) : null, ...settings });
  if (location.hash !== "#proteins") location.hash = "#proteins";
}

// A field of one line may glue a pasted column together.
searchBox.addEventListener("paste", (event) => {
  event.preventDefault();
  searchBox.setRangeText(event.clipboardData.getData("text").trim().replace(/\s*[\r\n\t]\s*/g, "; "), searchBox.selectionStart, searchBox.selectionEnd, "end");
  search();
});

const listChanges = (contrast) => search("", { contrast, filter: FILTERS.findIndex(([words]) => words === "Changed"), sort: "Adjusted p", falling: false });

// The table of groups with its search, and the way between the views.
const PAGE = 50;
const MOST_ANSWERS = 8;
const state = { query: "", filter: 0, contrast: 0, sort: "PSMs", falling: true, page: 0 };
const views = Object.fromEntries(["overview", "proteins", "group"].map((name) => [name, document.getElementById(`${name}-view`)]));
const sameMass = (sequence) => sequence.toUpperCase().replaceAll("I", "L");
const proteinText = proteins.name.map((name, p) => `${name} ${proteins.gene[p]} ${proteins.description[p]}`.toLowerCase());
const rowText = rowIds.map((row) => `${rows.group[row]} ${about(row, "gene")} ${about(row, "description")}`.toLowerCase());
const peptideText = peptides.sequence.map(sameMass);

const target = (row) => !rows.is_decoy[row];
const FILTERS = [
  ["Targets", target],
  ...(contrasts.length ? [["Changed", (row) => isChange(contrasts[state.contrast], row)], ["Significant only by shared peptides", (row) => callOf(contrasts[state.contrast], row) === "shared"]] : []),
  ["Clusters of several groups", (row) => target(row) && isCluster(row)],
  ["With shared peptides", (row) => target(row) && rows.unique_peptides[row] < rows.peptides[row]],
  ["Contaminants", (row) => rows.is_contaminant[row]],
  ["Decoys", (row) => rows.is_decoy[row]],
];

// Each column's title, class, value to sort by, and cell.
function columnsNow() {
  const one = contrasts[state.contrast];
  const count = (title, values) => [title, "number", (row) => values[row], (row) => whole(values[row])];
  const words = (title, key) => rowIds.some((row) => about(row, key)) && [title, undefined, (row) => about(row, key) || null, (row) => about(row, key)];
  return [
    ["Group", "name", (row) => rows.group[row], (row) => [linkTo(row), !isCluster(row) && rows.proteins[row].length > 1 && tag(`${rows.proteins[row].length} proteins`), tagsOf(row)]],
    words("Gene", "gene"), words("Description", "description"),
    count("Peptides", rows.peptides), count("Unique", rows.unique_peptides), count("PSMs", rows.psms),
    rows.q_value && ["q-value", "number", (row) => rows.q_value[row], (row) => chance(rows.q_value[row])],
    one && ["log2 fold change", "number", (row) => one.log2_fold_change[row], (row) => signed(one.log2_fold_change[row])],
    one && ["Adjusted p", "number", (row) => one.p_adjusted[row], (row) => chance(one.p_adjusted[row])],
    one && ["Call", undefined, (row) => verdict(one, row) || null, (row) => verdict(one, row)],
  ].filter(Boolean);
}

function lookUp(query) {
  const where = (texts, part) => texts.flatMap((text, place) => (text.includes(part) ? [place] : []));
  const [lower, exact] = [query.toLowerCase(), (p) => [...proteins.name[p].split("|"), proteins.name[p], proteins.gene[p]].some((part) => part.toLowerCase() === lower)];
  const matching = where(proteinText, lower);
  const found = { proteins: [...matching.filter(exact), ...matching.filter((p) => !exact(p))], peptides: /^[a-z]{5,}$/i.test(query) ? where(peptideText, sameMass(query)) : [] };
  return { ...found, rows: new Set([...where(rowText, lower), ...found.proteins.flatMap(explaining), ...found.peptides.flatMap(rowsOfPeptide)]) };
}

function answers(found) {
  const ofProtein = (protein) => {
    const [word, sentence] = fateOf(protein);
    return html("li", {}, html("strong", {}, proteins.name[protein]), ` ${proteins.gene[protein]}`, tag(word), ` ${sentence} `, some(explaining(protein), 5, linkTo));
  };
  const ofPeptide = (peptide) => {
    const held = rowsOfPeptide(peptide);
    const where = held.length ? [held.length > 1 ? "is shared by " : "is unique to ", some(held, 5, linkTo)] : ["is in no reported group, only in ", some(peptides.proteins[peptide], 5, (p) => proteins.name[p])];
    return html("li", {}, html("strong", {}, peptides.sequence[peptide]), tag("peptide"), ` has ${counted(peptides.psms[peptide], "PSM")}, and `, where);
  };
  const total = found.proteins.length + found.peptides.length;
  const items = [...found.proteins.slice(0, MOST_ANSWERS).map(ofProtein), ...found.peptides.slice(0, MOST_ANSWERS).map(ofPeptide)].slice(0, MOST_ANSWERS);
  const nothing = "No protein or peptide of that name has a PSM that passed the filter. Genes and descriptions are known only where a FASTA was given.";
  return [html("ul", { class: "answers" }, items, !total && !found.rows.size && html("li", {}, nothing)), total > items.length && html("p", { class: "soft" }, `${whole(total - items.length)} more match. Type more to narrow them down.`)];
}

const [answerBox, tableBox, position] = [html("div", { id: "answers" }), html("div"), html("span", { role: "status", class: "soft" })];
const change = (values) => { Object.assign(state, { page: 0 }, values); drawTable(); };
const pager = [["Previous", -1], ["Next", 1]].map(([words, step]) => html("button", { onclick: () => change({ page: state.page + step }) }, words));

function drawTable() {
  const found = state.query ? lookUp(state.query) : null;
  const columns = columnsNow();
  const keys = rowIds.map(columns.find(([title]) => title === state.sort)[2]);
  const order = (a, b) => (keys[a] === null) - (keys[b] === null) || (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : 0) * (state.falling ? -1 : 1);
  const listed = rowIds.filter((row) => FILTERS[state.filter][1](row) && (!found || found.rows.has(row))).sort(order);
  const page = listed.slice(state.page * PAGE, (state.page + 1) * PAGE);
  const heads = columns.map(([title, kind], place) => {
    const sorted = title === state.sort;
    const onclick = () => {
      change({ sort: title, falling: sorted ? !state.falling : kind === "number" && !/q-value|Adjusted/.test(title) });
      tableBox.querySelectorAll("th button")[place].focus();
    };
    return [html("button", { onclick }, title, sorted && (state.falling ? "\u00a0↓" : "\u00a0↑")), kind, { "aria-sort": sorted && (state.falling ? "descending" : "ascending") }];
  });
  show(answerBox, found && answers(found));
  show(tableBox, table(heads, page.map((row) => columns.map((column) => column[3](row)))));
  position.textContent = listed.length ? `${whole(state.page * PAGE + 1)} to ${whole(state.page * PAGE + page.length)} of ${whole(listed.length)}` : "No rows";
  pager[0].disabled = state.page === 0;
  pager[1].disabled = (state.page + 1) * PAGE >= listed.length;
}

function route() {
  const name = location.hash.startsWith("#group=") ? "group" : location.hash === "#proteins" ? "proteins" : "overview";
  for (const [other, view] of Object.entries(views)) view.hidden = other !== name;
  for (const link of document.querySelectorAll("nav a")) {
    if (link.hash === `#${name}`) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  if (name === "proteins") drawTable();
  if (name === "group") {
    showGroup(views.group, new URLSearchParams(location.hash.slice(1)).get("group"));
    views.group.querySelector("h2").focus();
  }
  window.scrollTo(0, 0);
}

function search(event) {
  Object.assign(state, { query: event.target.value.trim(), page: 0 });
  if (location.hash === "#proteins") drawTable();
  else location.hash = "#proteins";
}

const invitation = "Find an accession, gene or peptide";
show(document.querySelector("nav"), html("a", { href: "#overview" }, "Overview"), html("a", { href: "#proteins" }, "Proteins"),
  html("input", { type: "search", id: "search", placeholder: invitation, "aria-label": invitation, oninput: search }));
show(views.proteins, answerBox, html("div", { class: "controls" },
  chooser("Show", FILTERS.map(([words]) => words), 0, (filter) => change({ filter })),
  contrasts.length > 0 && chooser("Contrast", contrasts.map(contrastName), 0, (contrast) => change({ contrast })),
  pager, position), tableBox);
for (const name of document.querySelectorAll("[data-group]")) {
  if (rowByName.has(name.dataset.group)) name.replaceWith(linkTo(rowByName.get(name.dataset.group)));
}
window.addEventListener("hashchange", route);
route();

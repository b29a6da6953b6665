// The page of one protein.
const RULES = {
  "pseudo-redundant": "Both have next to no evidence of their own",
  "pseudo-subset": "One has next to no evidence of its own",
  "shared-dominates": "Shared evidence far outweighs the own evidence of one",
  "shared-probability": "They share a large part of their peptides",
};
const MOST_MERGES = 500;

// What a side's quantity rests on: its PSMs, or with intensities the samples that measured it.
const basisOf = (tests) => (tests.byIntensity ? "Samples with a value" : COUNTED);
const bothSides = (tests, row) => (isKnown(tests.inA[row]) ? `${whole(tests.inB[row])} versus ${whole(tests.inA[row])}` : "");

function changesOf(row) {
  const tested = contrasts.filter((one) => isKnown(one.p[row]) || one.inA[row] || one.inB[row]);
  if (!tested.length) return false;
  const columns = [["Contrast"], [basisOf(tested[0]), "number"], ["log2 fold change", "number"], ["95% interval", "number"], ["Adjusted p", "number"], ["Change", "call"]];
  const line = (one) => [contrastName(one), bothSides(one, row), signed(one.change[row]), interval(one, row), chance(one.p[row]), verdict(one, row)];
  const beyond = (one) => html("p", { class: "soft" }, `${contrastName(one)}: `, isKnown(one.ofProtein[row]) ? `this is beyond the protein's own change of ${signed(one.ofProtein[row])}.` : "the protein was not measured, so this may be its change.");
  return html("div", { class: "changes" }, table(columns, tested.map(line)), tested.filter((one) => one.ofProtein).map(beyond));
}

function isoformHints(row) {
  const alike = groupBy(contrasts.filter((one) => one.disagreeing?.[row]), (one) => one.disagreeing[row]);
  return alike.map((own) => notice("In ", some(own, 3, contrastName), ", these peptides change otherwise than the rest, as those of an isoform may: ", some(own[0].disagreeing[row].split(";"), 10), "."));
}

// The test of each peptide group, in one contrast at a time. The unique one is said to be missing, if it is.
function peptideGroupChanges(row, groups) {
  const tested = groups.filter((group) => testOf(group.holders) !== undefined);
  if (!tested.length) return false;
  const body = html("div");
  const draw = (place) => {
    const [one, tests] = [contrasts[place], data.tests.contrasts[place]];
    if (!tests) return show(body, html("p", {}, "The table of peptide groups does not have this contrast."));
    const unique = html("strong", {}, "Unique to this protein");
    const line = ({ holders, members }) => {
      const [test, others] = [testOf(holders), holders.filter((other) => other !== row)];
      return [others.length ? ["Shared with ", some(others, 4, linkByLabel)] : unique, members.length, bothSides(tests, test), signed(tests.change[test]), interval(tests, test), chance(tests.p[test]), verdict(one, test, tests)];
    };
    const columns = [["Peptides", "name"], ["Number", "number"], [basisOf(tests), "number"], ["log2 fold change", "number"], ["95% interval", "number"], ["p, not adjusted", "number"], ["On their own", "call"]];
    const none = groups[0].holders.length > 1 ? [[unique, 0, "", "", "", "", "none were seen"]] : [];
    const doubt = "This change rests on shared peptides. The unique ones do not show it, so another protein may be the one that changed.";
    return show(body, callOf(one, row) === "shared" && notice(doubt), table(columns, [...none, ...tested.map(line)]));
  };
  const ranks = contrasts.map((one) => (isKnown(one.p[row]) ? one.p[row] : 2) - (callOf(one, row) === "shared"));
  const first = ranks.indexOf(Math.min(...ranks));
  draw(first);
  return [html("div", { class: "controls" }, contrasts.length > 1 ? chooser("Contrast", contrasts.map(contrastName), first, draw) : contrastName(contrasts[0])), body];
}

function peptideGroupsView(row, groups) {
  if (!groups.some((group) => group.holders.length > 1)) return false;
  const meaning = "A shared peptide is in several reported proteins, so it may change because of any of them. The unique peptides speak for this protein alone.";
  return [html("h3", {}, "Unique and shared peptides"), html("p", { class: "soft" }, meaning), peptideGroupChanges(row, groups), peptideGroupFigures(row, groups)];
}

function mergesOf(row) {
  const heading = html("h3", {}, "Why these were merged");
  const own = data.merges.filter((merge) => merge.cluster === column.group[row]);
  if (!own.length) return isCluster(row) && rows.mergedBy?.[row] && [heading, html("p", {}, rows.mergedBy[row].split(";").map((rule) => `${RULES[rule] ?? rule}. `))];
  const columns = [["First", "name"], ["Second", "name"], ["Reason"], [`Shared ${data.counted}`, "number"], ["Only in the first", "number"], ["Only in the second", "number"]];
  const sums = (merge) => {
    const [shared, a, b] = [merge.shared_probability, merge.probability_a, merge.probability_b].map((value) => Number(value).toFixed(1));
    return merge.shared_probability && `: ${shared} of ${a} and of ${b}, weighted by their probability`;
  };
  const line = (merge) => [merge.group_a, merge.group_b, [RULES[merge.rule], sums(merge), html("div", { class: "soft" }, `Rule: ${merge.rule}`)], merge.shared_psms, merge.unique_psms_a, merge.unique_psms_b];
  return [heading, scrolling(table(columns, own.slice(0, MOST_MERGES).map(line))), own.length > MOST_MERGES && html("p", {}, `The first ${MOST_MERGES} of ${whole(own.length)} merges.`)];
}

function tilesOf(row) {
  const tile = (value, noun, remark) => value !== "" && html("li", {}, html("div", {}, html("strong", {}, `${value} `, html("span", {}, noun)), remark));
  const percent = (share) => (isKnown(share) ? `${Math.round(100 * share)}%` : "");
  const tally = (count, noun, unique) => tile(whole(count), count === 1 ? noun.slice(0, -1) : noun, isKnown(unique) && `${whole(unique)} unique to this protein`);
  return html("ul", { class: "tiles" },
    tally(column.peptides?.[row], PEPTIDES, column.unique_peptides?.[row]), tally(column.psms?.[row], data.counted, column.unique_psms?.[row]),
    tile(qValue(column.q_value?.[row]), "q-value", "the lowest FDR at which it is reported"),
    tile(percent(column.coverage?.[row]), "coverage", `of ${whole(column.length?.[row])} residues`),
    tile(percent(column.identified_share?.[row]), "identified", `of ${counted(column.possible_peptides?.[row], "possible peptides")}`));
}

function membersOf(row) {
  const why = "The input was a table of proteins, so this page has no peptides. The program that wrote it made this group, and decided how its shared peptides count.";
  return [html("h3", {}, "Accessions"), html("p", { class: "name" }, some(rows.members[row], 100, (one) => accessions.name[one])), html("p", { class: "soft" }, why)];
}

function valuesAndChanges(id, name) {
  const [changes, of] = [changesOf(id), name ? ` of ${name}` : ""];
  return html("div", { class: "columns values-and-changes" }, html("section", {}, html("h3", {}, name ? `${name} in each sample` : "In each sample"), valuesFigure(id)), changes && html("section", {}, html("h3", {}, `Change${of}`), changes));
}

function showProtein(view, name, feature) {
  const row = rowByName.get(name);
  if (row === undefined) return show(view, html("h2", { tabindex: -1 }, `No reported protein is called ${name}`));
  const [groups, link] = [rows.hasPeptides[row] ? peptideGroupsOf(row) : [], databaseLink(name)];
  const quantities = ARE_PROTEINS ? [valuesAndChanges(row), valuesTable(row, groups), HAS_PEPTIDES && [isoformHints(row), peptideGroupsView(row, groups)]] : featuresOf(row, feature);
  return show(view,
    html("h2", { tabindex: -1, class: "name" }, html("span", { title: name }, shortened(name, 70)), column.gene[row] && ` · ${shortened(column.gene[row], 40)}`, tagsOf(row)),
    html("p", { class: "about" }, html("span", { title: column.description[row] }, rows.about[row]), link && rows.about[row] && " · ", link),
    tilesOf(row), quantities, HAS_PEPTIDES ? [coverageOf(row), mergesOf(row), evidenceOf(row)] : membersOf(row));
}

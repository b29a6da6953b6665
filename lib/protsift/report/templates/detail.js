// The view of one group or cluster.
const RULES = {
  "pseudo-redundant": "both have next to nothing of their own",
  "pseudo-subset": "one has next to nothing of its own",
  "shared-dominates": "shared PSMs dominate one of them",
  "shared-probability": "they share enough peptide probability",
};

// What a side's quantity rests on: its PSMs, or with intensities the samples that measured it.
const basisOf = (tests) => (tests?.samples_a ? ["Samples with a value", tests.samples_a, tests.samples_b] : ["PSMs", tests?.count_a, tests?.count_b]);

function changesOf(row) {
  const tested = contrasts.filter((one) => one.p_adjusted[row] !== null || one.samples_a?.[row] || one.samples_b?.[row]);
  const columns = [["Contrast"], [basisOf(tested[0])[0], "number"], ["log2 fold change", "number"], ["95% interval", "number"], ["Adjusted p", "number"], ["Call"]];
  const line = (one) => [contrastName(one), `${whole(basisOf(one)[2][row])} versus ${whole(basisOf(one)[1][row])}`, signed(one.log2_fold_change[row]), interval(one, row), chance(one.p_adjusted[row]), verdict(one, row) || (one.p_adjusted[row] === null ? "not tested" : "not called")];
  const hint = (one) => html("p", { class: "notice" }, `In ${contrastName(one)}, these peptides change otherwise than the rest, as those of an isoform may: `, some(one.disagreeing[row].split(";"), 10), ".");
  return tested.length > 0 && [html("h3", {}, "Change"), table(columns, tested.map(line), { class: "fit" }), tested.filter((one) => one.disagreeing?.[row]).map(hint)];
}

// Each peptide group that was tested for this row. Its unique one comes first, or is said to be missing.
function peptideGroupChanges(row) {
  const own = (data.tests?.rows ?? []).flatMap((holders, test) => (holders.includes(row) ? [test] : []));
  if (!own.length) return false;
  own.sort((a, b) => data.tests.rows[a].length - data.tests.rows[b].length);
  const body = html("div");
  const draw = (place) => {
    const [one, tests] = [contrasts[place], data.tests.contrasts[place]];
    const [basis, inA, inB] = basisOf(tests);
    const line = (test) => {
      const others = data.tests.rows[test].filter((other) => other !== row);
      const moved = verdict({ ...one, call: tests.call }, test) || (tests.p_value[test] === null ? "not tested" : "no change");
      return [others.length ? ["Shared with ", some(others, 4, linkTo)] : html("strong", {}, "Unique to this row"), whole(inA[test]), whole(inB[test]), signed(tests.log2_fold_change[test]), interval(tests, test), chance(tests.p_value[test]), moved];
    };
    const columns = [["Peptides", "name"], [`${basis} in ${one.a}`, "number"], [`${basis} in ${one.b}`, "number"], ["log2 fold change", "number"], ["95% interval", "number"], ["p", "number"], ["On their own"]];
    const lines = tests ? own.map(line) : [];
    if (data.tests.rows[own[0]].length > 1) lines.unshift([html("strong", {}, "Unique to this row"), 0, 0, "", "", "", "none were seen"]);
    const doubt = "This change rests on shared peptides. The unique ones do not show it, so another protein may be the one that changed.";
    show(body, callOf(one, row) === "shared" && html("p", { class: "notice" }, doubt), table(columns, lines));
  };
  const surest = contrasts.map((one) => (one.p_adjusted[row] ?? 2) - (callOf(one, row) === "shared"));
  const first = surest.indexOf(Math.min(...surest));
  draw(first);
  return [html("h3", {}, "Which peptides carry the change"), contrasts.length > 1 && html("div", { class: "controls" }, chooser("Contrast", contrasts.map(contrastName), first, draw)), body];
}

function mergesOf(row) {
  const own = data.merges.filter((merge) => merge.cluster === rows.group[row]);
  if (!own.length) return isCluster(row) && rows.merged_by && [html("h3", {}, "Why these were merged"), html("p", {}, `By ${rows.merged_by[row].replaceAll(";", ", ")}.`)];
  const columns = [["First", "name"], ["Second", "name"], ["Rule"], ["Shared PSMs", "number"], ["Only in the first", "number"], ["Only in the second", "number"]];
  const sums = (merge) => (merge.shared_probability ? ` (${[merge.shared_probability, merge.probability_a, merge.probability_b].map((v) => Number(v).toFixed(1)).join(", of ").replace(/, of (?=[^,]*$)/, " and ")})` : "");
  const line = (merge) => [merge.group_a, merge.group_b, [merge.rule, html("div", { class: "soft" }, (RULES[merge.rule] ?? "") + sums(merge))], merge.shared_psms, merge.unique_psms_a, merge.unique_psms_b];
  return [html("h3", {}, "Why these were merged"), html("div", { class: "scroll", tabindex: 0 }, table(columns, own.slice(0, 500).map(line))), own.length > 500 && html("p", {}, `The first 500 of ${whole(own.length)} merges.`)];
}

function evidenceOf(row) {
  if (!rows.detailed[row]) return html("p", { class: "notice" }, "This page leaves out the peptides of this group.");
  const around = neighbourhood(row);
  const hidden = around.moreProteins + around.moreSets > 0 && ` Not drawn: ${counted(around.moreProteins, "more protein")} and ${counted(around.moreSets, "smaller peptide group")}.`;
  const line = (node, place) => [letter(place), some(node.same, 30, (p) => proteins.name[p]), proteins.gene[node.lead], proteins.description[node.lead], roleOf({ ...node, same: [] })];
  const described = around.nodes.some((node) => node.same.length > 1 || proteins.description[node.lead]);
  return [
    html("h3", {}, "Proteins and their peptides"),
    html("figure", {}, graph(around), html("figcaption", {}, "A line joins a protein to a group of peptides that it contains. Bold boxes are in this row; dashed ones were dropped.", hidden)),
    described && table([[""], ["Proteins", "name"], ["Gene"], ["Description"], ["Place"]], around.nodes.map(line)),
    html("h3", {}, "Association table"),
    associationTable(around),
  ];
}

function showGroup(view, name) {
  const row = rowByName.get(name);
  if (row === undefined) return show(view, html("h2", { tabindex: -1 }, `There is no group ${name}`));
  const tile = (value, words) => value !== "" && html("li", {}, html("strong", {}, value), words);
  const coverage = rows.coverage?.[row] ? `${Math.round(100 * rows.coverage[row])}%` : "";
  return show(view,
    html("h2", { tabindex: -1, class: "name" }, name, tagsOf(row)),
    about(row, "description") && html("p", {}, about(row, "description")),
    html("ul", { class: "tiles" },
      tile(whole(rows.proteins[row].length), rows.proteins[row].length === 1 ? "protein" : "proteins"),
      tile(whole(rows.peptides[row]), `peptides, ${whole(rows.unique_peptides[row])} unique`),
      tile(whole(rows.psms[row]), `PSMs, ${whole(rows.unique_psms[row])} unique`),
      tile(chance(rows.q_value?.[row]), "q-value"), tile(coverage, "coverage")),
    changesOf(row), peptideGroupChanges(row), mergesOf(row), evidenceOf(row));
}

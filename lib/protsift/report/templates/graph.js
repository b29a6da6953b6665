// The proteins around one row, and their peptides in groups that the same proteins hold.
const MOST_PROTEINS = 16;
const MOST_PEPTIDE_GROUPS = 40;

function neighbourhood(row) {
  const own = peptidesOfRow(row);
  const near = distinct([...rows.proteins[row], ...own.flatMap((peptide) => peptides.proteins[peptide])]);
  const standing = (protein) => (rowsOfProtein[protein].includes(row) ? 0 : rowsOfProtein[protein].length ? 1 : 2);
  const leadsFirst = (a, b) => rowByName.has(proteins.name[b]) - rowByName.has(proteins.name[a]) || (proteins.fate[b] === "lead") - (proteins.fate[a] === "lead");
  const all = groupBy(near, (protein) => `${standing(protein)} ${peptidesOfProtein[protein]}`).map((same) => {
    const [lead] = same.sort(leadsFirst);
    return { same, lead, standing: standing(lead), held: new Set(peptidesOfProtein[lead]), psms: psmsOf(peptidesOfProtein[lead]) };
  });
  const nodes = all.sort((a, b) => a.standing - b.standing || b.psms - a.psms).slice(0, MOST_PROTEINS);
  const holders = (peptide) => nodes.flatMap((node, place) => (node.held.has(peptide) ? [place] : []));
  const every = groupBy(distinct([...own, ...nodes.flatMap((node) => [...node.held])]), (peptide) => String(holders(peptide)))
    .map((members) => ({ members, holders: holders(members[0]), psms: psmsOf(members) }));
  const middle = (set) => set.holders.reduce((a, b) => a + b, 0) / (set.holders.length || 1);
  const sets = every.sort((a, b) => b.psms - a.psms).slice(0, MOST_PEPTIDE_GROUPS).sort((a, b) => middle(a) - middle(b) || b.psms - a.psms);
  return { nodes, sets, moreProteins: all.length - nodes.length, moreSets: every.length - sets.length };
}

const letter = (place) => String.fromCharCode(65 + place);
const STANDINGS = [
  { fill: "#dcebf8", stroke: "#1f66a8", width: 2.5, dash: "none" },
  { fill: "#fff", stroke: "#1d2733", width: 1, dash: "none" },
  { fill: "#fff", stroke: "#56626f", width: 1, dash: "5 4" },
];

function roleOf(node) {
  const role = node.standing === 0 ? "in this row" : node.standing === 1 ? "reported in another row" : `dropped: ${fateOf(node.lead)[0]}`;
  return node.same.length > 1 ? `${role}, with ${node.same.length - 1} more of the same peptides` : role;
}

function graph({ nodes, sets }) {
  const height = Math.max(54 * nodes.length, 32 * sets.length) + 4;
  const at = (place, count) => ((place + 0.5) * height) / count;
  const edges = sets.flatMap((set, place) => set.holders.map((holder) => {
    const [from, to, look] = [at(holder, nodes.length), at(place, sets.length), STANDINGS[nodes[holder].standing]];
    return svg("path", { d: `M380 ${from}C510 ${from} 510 ${to} 640 ${to}`, fill: "none", stroke: look.stroke, "stroke-opacity": 0.7, "stroke-width": nodes[holder].standing ? 1 : 1.8, "stroke-dasharray": look.dash });
  }));
  const boxes = nodes.map((node, place) => {
    const [y, look, name] = [at(place, nodes.length), STANDINGS[node.standing], proteins.name[node.lead]];
    const parts = [
      svg("title", {}, node.same.map((protein) => proteins.name[protein]).join("\n")),
      svg("rect", { x: 2, y: y - 22, width: 378, height: 44, rx: 5, fill: look.fill, stroke: look.stroke, "stroke-width": look.width, "stroke-dasharray": look.dash }),
      svg("text", { x: 12, y: y - 3, "font-weight": 600, "text-decoration": node.standing === 1 && "underline" }, `${letter(place)}: ${name.length > 40 ? `${name.slice(0, 39)}…` : name}`),
      svg("text", { x: 12, y: y + 14, "font-size": 12 }, roleOf(node)),
    ];
    return node.standing === 1 ? svg("a", { href: addressOf(rowsOfProtein[node.lead][0]) }, parts) : svg("g", {}, parts);
  });
  const pills = sets.map((set, place) => svg("g", {},
    svg("rect", { x: 640, y: at(place, sets.length) - 13, width: 270, height: 26, rx: 13, fill: "#f3f6f9", stroke: "#8793a0" }),
    svg("text", { x: 654, y: at(place, sets.length) + 4 }, `${place + 1}: ${counted(set.members.length, "peptide")}, ${counted(set.psms, "PSM")}`)));
  const label = "Proteins and the peptide groups that they hold. The association table below says the same.";
  return svg("svg", { viewBox: `0 0 914 ${height}`, width: 914, height, role: "group", "aria-label": label, "font-size": 13, fill: "#1d2733" }, edges, boxes, pills);
}

function associationTable({ nodes, sets }) {
  const sequences = (members) => {
    const listed = [...members].sort((a, b) => peptides.psms[b] - peptides.psms[a]).map((p) => `${peptides.sequence[p]}\u00a0(${peptides.psms[p]})`);
    if (listed.length <= 3) return listed.join(", ");
    return html("details", {}, html("summary", {}, `${listed.slice(0, 2).join(", ")} and ${listed.length - 2} more`), listed.slice(2).join(", "));
  };
  const heads = nodes.map((node, place) => [letter(place), "mark", { title: proteins.name[node.lead] }]);
  return table(
    [["Peptide group"], ...heads, ["PSMs", "number"], ["Peptides (PSMs)", "sequences"]],
    sets.map((set, place) => [place + 1, ...nodes.map((_, node) => (set.holders.includes(node) ? "●" : "")), whole(set.psms), sequences(set.members)]),
  );
}

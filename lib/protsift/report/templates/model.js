// The embedded tables, and the links between them.
const data = JSON.parse(document.getElementById("data").textContent.slice(4, -3));
const { proteins, peptides, rows, contrasts } = data;
const rowIds = rows.group.map((_, row) => row);
const rowByName = new Map(rows.group.map((name, row) => [name, row]));
const proteinByName = new Map(proteins.name.map((name, protein) => [name, protein]));

function inverted(lists, size) {
  const result = Array.from({ length: size }, () => []);
  lists.forEach((items, owner) => items.forEach((item) => result[item].push(owner)));
  return result;
}

const rowsOfProtein = inverted(rows.proteins, proteins.name.length);
const peptidesOfProtein = inverted(peptides.proteins, proteins.name.length);
const distinct = (items) => [...new Set(items)];
const rowsOfPeptide = (peptide) => distinct(peptides.proteins[peptide].flatMap((p) => rowsOfProtein[p]));
const peptidesOfRow = (row) => distinct(rows.proteins[row].flatMap((p) => peptidesOfProtein[p]));
const psmsOf = (list) => list.reduce((sum, peptide) => sum + peptides.psms[peptide], 0);
const isCluster = (row) => Boolean(rows.merged) && rows.merged[row].length > 1;
const about = (row, key) => rows[key]?.[row] || proteins[key][proteinByName.get(rows.group[row])] || "";

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

// The reported rows that account for a protein: its own, else those that parsimony named, else those that share its peptides.
function explaining(protein) {
  if (rowsOfProtein[protein].length) return rowsOfProtein[protein];
  const named = distinct(proteins.by[protein].flatMap((lead) => rowsOfProtein[lead]));
  return named.length ? named : distinct(peptidesOfProtein[protein].flatMap(rowsOfPeptide));
}

// A protein's fate: a word for it, and a sentence that the explaining rows complete.
function fateOf(protein) {
  const [row] = rowsOfProtein[protein];
  const fate = proteins.fate[protein];
  if (row !== undefined) {
    if (rows.group[row] === proteins.name[protein]) return ["lead", `leads the ${isCluster(row) ? "cluster" : "group"}`];
    if (rows.rescued?.[row].includes(protein)) return ["rescued", "differs only by doubtful peptides from"];
    if (rows.merged?.[row].includes(protein)) return ["merged", "has too little evidence of its own, and was merged into"];
    if (fate === "lead" && rows.rescued) return ["member", "differs only by doubtful peptides from"];
    return fate === "same-set" ? [fate, "has the same peptides as another protein, and is reported with it in"] : ["member", "is a member of"];
  }
  const others = explaining(protein).length > 0;
  const shares = others ? " It shares peptides with" : "";
  const failed = "did not pass the protein FDR, or was removed afterwards.";
  if (fate === "too-few-peptides") return ["too few peptides", `had too few peptides.${shares}`];
  if (fate === "lead" || fate === "same-set") return ["filtered out", `was in a group that ${failed}${shares}`];
  if (!fate) return ["not reported", `was hit, but is in no reported group.${shares}`];
  if (!proteins.by[protein].some((lead) => rowsOfProtein[lead].length)) return [fate, `was explained by a group that ${failed}${shares}`];
  return [fate, fate === "subset" ? "was dropped because all its peptides, and more, are in" : "was dropped because its peptides are explained, between them, by"];
}

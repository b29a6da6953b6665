// The embedded tables, and the links between them. A row is one reported protein, and may stand for several accessions.
const { accessions, peptides, rows, samples, contrasts } = data;
const result = Object.fromEntries(data.results.columns.map((values, place) => [data.results.names[place], values]));
const column = data.features?.proteins ?? result;
const rowIds = column.group.map((_, row) => row);
// Values and changes are of features. Those are the rows themselves, or else their sites or peptides.
const features = data.features ?? { noun: "proteins", label: rows.label, about: rows.about, rows: rowIds.map((row) => [row]) };
const featureIds = result.group.map((_, id) => id);
const [NOUN, ARE_PROTEINS] = [features.noun, !data.features];
const rowByName = new Map(column.group.map((name, row) => [name, row]));
const accessionByName = new Map(accessions.name.map((name, accession) => [name, accession]));
const PEPTIDES = { sequence: "peptides", modified: "peptide forms", ion: "peptide ions" }[data.peptideKey];
const HAS_PEPTIDES = !data.isOfProteins; // a table of proteins has at most their number
const COUNTED = data.counted[0].toUpperCase() + data.counted.slice(1); // as a heading

function inverted(lists, size) {
  const result = Array.from({ length: size }, () => []);
  lists.forEach((items, owner) => items.forEach((item) => result[item].push(owner)));
  return result;
}

const rowsOfAccession = inverted(rows.members, accessions.name.length);
const featuresOfRow = inverted(features.rows, rowIds.length);
const peptidesOfAccession = inverted(peptides.accessions, accessions.name.length);
const distinct = (items) => [...new Set(items)];
const rising = (numbers) => [...numbers].sort((a, b) => a - b);
const rowsOfPeptide = (peptide) => rising(distinct(peptides.accessions[peptide].flatMap((one) => rowsOfAccession[one])));
const peptidesOfRow = (row) => distinct(rows.members[row].flatMap((one) => peptidesOfAccession[one]));
const psmsOf = (list) => list.reduce((sum, peptide) => sum + peptides.psms[peptide], 0);
const isCluster = (row) => rows.merged[row].length > 1;
const sameMass = (sequence) => sequence.toUpperCase().replace(/[IJ]/g, "L");
const callOf = (tests, row) => data.calls[tests.call[row]] ?? "";

const placeOfValues = new Map(samples.rows.map((row, place) => [row, place]));
const slice = (values, place) => values.subarray(place * samples.name.length, (place + 1) * samples.name.length);
const valuesOfRow = (row) => (placeOfValues.has(row) ? slice(samples.values, placeOfValues.get(row)) : null);

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

// A row's peptides, by the rows that hold them. Its unique ones come first, and then those with most PSMs.
function peptideGroupsOf(row) {
  return groupBy(peptidesOfRow(row), (peptide) => String(rowsOfPeptide(peptide)))
    .map((members) => ({ members, holders: rowsOfPeptide(members[0]), psms: psmsOf(members) }))
    .sort((a, b) => (a.holders.length > 1) - (b.holders.length > 1) || b.psms - a.psms);
}

// The place of a peptide group in the table of tests or of values, or undefined.
function finder(table) {
  const places = new Map((table?.rows ?? []).map((holders, place) => [String(rising(holders)), place]));
  return (holders) => places.get(String(holders));
}
const [testOf, partOf] = [finder(data.tests), finder(data.parts)];

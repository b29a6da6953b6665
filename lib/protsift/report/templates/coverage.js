// Where a protein's peptides lie in its sequence, and its entry in a public database.
const LANES = 6; // of overlapping peptides
const DATABASES = [
  ["UniProt", /(?:^|[|_:])((?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-\d+)?)(?=$|[|_:.])/, (id) => `https://www.uniprot.org/uniprotkb/${id}/entry`],
  ["NCBI", /(?:^|[|_:])([ANWXY]P_\d{6,}(?:\.\d+)?)(?=$|[|_:])/, (id) => `https://www.ncbi.nlm.nih.gov/protein/${id}`],
  ["Ensembl", /(?:^|[|_:])(ENS[A-Z]*P\d{11})(?=$|[|_:.])/, (id) => `https://www.ensembl.org/id/${id}`],
  ["SGD", /^(Y[A-P][LR]\d{3}[CW](?:-[A-Z])?)(?:_mRNA)?$/, (id) => `https://www.yeastgenome.org/locus/${id}`],
  ["TAIR", /^(AT[1-5CM]G\d{5})(?:\.\d+)?$/, (id) => `https://www.arabidopsis.org/locus?name=${id}`],
];

function databaseLink(name) {
  for (const [database, pattern, address] of DATABASES) {
    const found = name.match(pattern);
    if (found) return html("a", { href: address(found[1]), target: "_blank", rel: "noopener noreferrer" }, `${found[1]} in ${database}`);
  }
  return false;
}

function startsIn(sequence, text) {
  const places = [];
  for (let start = sequence.indexOf(text); start >= 0; start = sequence.indexOf(text, start + 1)) places.push(start);
  return places;
}

const residueTicks = (length, withEnd = true) => distinct([1, ...ticksBetween(0, length, 10).filter((tick) => tick > length / 25 && tick < 0.95 * length && Number.isInteger(tick)), ...(withEnd ? [length] : [])]);

// Every place of each of the row's peptides, from the start of the sequence on.
function occurrences(row) {
  const sequence = sameMass(rows.sequence[row]);
  const found = groupBy(peptidesOfRow(row), (peptide) => sameMass(peptides.sequence[peptide])).flatMap((forms) => {
    const [peptide] = forms;
    const text = sameMass(peptides.sequence[peptide]);
    return startsIn(sequence, text).map((start) => ({ peptide, psms: psmsOf(forms), start, end: start + text.length, isUnique: rowsOfPeptide(peptide).length === 1 }));
  });
  return found.sort((a, b) => a.start - b.start || b.end - a.end);
}

function coverageMap(row, found, marks) {
  const [width, left, right, length] = [1140, 20, 1110, marks.length];
  const x = (place) => left + (place / length) * (right - left);
  const box = (start, end, y, height, look, ...more) => svg("rect", { x: x(start).toFixed(1), y, width: Math.max(x(end) - x(start) - 1, 0.8).toFixed(1), height, ...look }, more);
  const lookOf = (isUnique) => (isUnique ? { fill: BLUE } : { fill: "#fbe3cf", stroke: ORANGE, "stroke-width": 1 });
  const ends = [];
  const boxes = found.map(({ peptide, psms, start, end, isUnique }) => {
    const free = ends.findIndex((taken) => taken <= start);
    const lane = free >= 0 ? free : Math.min(ends.length, LANES - 1);
    ends[lane] = Math.max(end, ends[lane] ?? 0);
    return box(start, end, 30 + 12 * lane, 9, lookOf(isUnique), svg("title", {}, `${peptides.sequence[peptide]}: residues ${start + 1} to ${end}, ${counted(psms, data.counted)}`));
  });
  const base = 34 + 12 * ends.length;
  const stretches = [...marks.map((mark) => (mark ? "x" : " ")).join("").matchAll(/x+/g)].map((run) => box(run.index, run.index + run[0].length, base, 8, { fill: INK }));
  const key = (place, words, look) => [svg("rect", { x: place, y: 6, width: 18, height: 9, ...look }), svg("text", { x: place + 24, y: 15 }, words)];
  return drawing(`The peptides of ${rows.label[row]} along its sequence`, width, base + 32,
    key(left, "unique peptide", lookOf(true)), key(left + 130, "shared peptide", lookOf(false)), key(left + 260, "covered residues", { fill: INK }),
    boxes, box(0, length, base, 8, { fill: GRID }), stretches,
    residueTicks(length).map((tick) => [svg("path", { d: `M${x(tick - 0.5)} ${base + 8}v4`, stroke: INK }), svg("text", { x: x(tick - 0.5), y: base + 25, "text-anchor": "middle" }, whole(tick))]));
}

function coverageOf(row) {
  const [sequence, heading] = [rows.sequence[row], html("h3", {}, "Sequence coverage")];
  if (sequence === null) return [heading, html("p", { class: "soft" }, "This page leaves out the sequence of this protein.")];
  if (!sequence) return [heading, html("p", { class: "soft" }, data.knows.fasta ? "The FASTA does not have this protein." : "A map of the coverage needs the FASTA, and none was given.")];
  const [found, marks] = [occurrences(row), Array(sequence.length).fill("")];
  for (const { start, end } of found) marks.fill("shared", start, end);
  for (const { start, end } of found.filter((one) => one.isUnique)) marks.fill("unique", start, end);
  const letters = [...marks.map((mark) => mark[0] ?? " ").join("").matchAll(/(.)\1*/g)].map((run) => html("span", { class: marks[run.index] || false }, sequence.substr(run.index, run[0].length)));
  const caption = `The peptides cover ${whole(marks.filter(Boolean).length)} of the ${whole(sequence.length)} residues of ${shortened(column.group[row], 48)}.`;
  return [heading, figureOf(coverageMap(row, found, marks), `coverage-${rows.label[row]}`, caption), folded("The sequence", html("p", { class: "residues" }, letters))];
}

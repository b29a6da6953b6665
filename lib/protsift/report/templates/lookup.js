// What a query names. An entry is an accession that was hit or, after those, one of the FASTA that was not.
const HIT = accessions.name.length;
const entries = Object.fromEntries(["name", "gene", "description"].map((key) => [key, accessions[key].concat(data.unhit[key])]));
const SHORTEST_PEPTIDE = 5;
const lazily = (make) => { let made; return () => (made ??= make()); };

function withoutTag(name, tags) {
  const found = tags.find((one) => (one.startsWith("_") ? name.includes(one) : name.startsWith(one)));
  return found ? name.replace(found, "").replace(/^[_-]+/, "") : name;
}

// The names that an entry goes by: its accession, the parts of that between bars, and its gene.
function namesOf(entry) {
  const own = [entries.name[entry], accessions.alias[entry]].filter(Boolean);
  const parts = own.flatMap((name) => (name.includes("|") ? name.split("|").filter((part) => part.length > 3) : []));
  const bare = [...own, ...parts].map((name) => withoutTag(name, data.tags.contaminant).replace(/\.\d+$/, ""));
  const pairs = own.flatMap((name) => name.match(/^\w\w\|[^|]+(?=\|)/) ?? []);
  return distinct([...own, ...parts, ...bare, ...pairs, ...entries.gene[entry].split(";")].filter(Boolean));
}

// In lower case, each name's spelling and entries. A row of your own table may have a name of its own.
const index = lazily(() => {
  const found = new Map();
  const add = (name, entry) => {
    const key = name.toLowerCase();
    if (!found.has(key)) found.set(key, { name, entries: [] });
    if (found.get(key).entries.at(-1) !== entry) found.get(key).entries.push(entry);
  };
  entries.name.forEach((_, entry) => namesOf(entry).forEach((name) => add(name, entry)));
  column.group.forEach((name, row) => accessionByName.has(name) || rows.members[row].forEach((entry) => add(name, entry)));
  features.sites?.forEach((_, id) => [...result.feature[id].split(";"), features.label[id], features.label[id].replace(" ", "_")].forEach((name) => features.rows[id].forEach((row) => add(name, accessionByName.get(column.group[row]) ?? rows.members[row][0]))));
  return found;
});
const entryTexts = lazily(() => entries.name.map((name, entry) => `${name} ${accessions.alias[entry] ?? ""} ${entries.gene[entry]} ${entries.description[entry] ?? ""}`.toLowerCase()));
const byDescription = lazily(() => new Map(groupBy(entries.description.keys(), (entry) => entries.description[entry].toLowerCase()).map((own) => [entries.description[own[0]].toLowerCase(), own])));
const forms = lazily(() => groupBy(peptides.sequence.keys(), (peptide) => sameMass(peptides.sequence[peptide]))); // of each sequence
const peptideTexts = lazily(() => forms().map(([peptide]) => sameMass(peptides.sequence[peptide])));
const placesOf = (texts, fits) => texts.flatMap((text, place) => (fits(text) ? [place] : []));

// Reported proteins first, then those that were hit, then the rest.
const standingOf = (entry) => (entry >= HIT ? 2 : rowsOfAccession[entry].length ? 0 : 1);
const byStanding = (list) => [...list].sort((a, b) => standingOf(a) - standingOf(b));
const isDecoyName = (term) => withoutTag(term.toLowerCase(), data.tags.decoy.map((one) => one.toLowerCase())) !== term.toLowerCase();

// The peptides that fit a term, each as the list of its forms. The term may have its neighbours, as in K.PEPTIDER.A.
function peptidesFitting(term, fits) {
  const residues = term.replace(/^[a-z-]\.(.+)\.[a-z-]$/i, "$1");
  if (!/^[a-z]+$/i.test(residues) || residues.length < SHORTEST_PEPTIDE) return [];
  const wanted = sameMass(residues);
  return placesOf(peptideTexts(), (text) => fits(text, wanted)).map((place) => forms()[place]);
}

// What has exactly this name or description. A version number may differ, and isoform 1 is the entry itself.
function named(term) {
  const key = term.toLowerCase().replace(/\s+/g, " ");
  const bare = key.replace(/^([a-z_]+\d{5,})\.\d+$/, "$1").replace(/^([a-z]\d\w{3,7}\d)-1$/, "$1");
  const found = (index().get(key) ?? index().get(bare))?.entries ?? byDescription().get(key) ?? [];
  return { entries: byStanding(found), peptides: peptidesFitting(term, (text, wanted) => text === wanted) };
}

// What has these words, whole and in a row, in its names or description.
function withPhrase(text) {
  const phrase = text.toLowerCase().replace(/[^\p{L}\p{N}\s]/gu, (sign) => `\\u{${sign.codePointAt(0).toString(16)}}`).replace(/\s+/g, " ");
  const pattern = new RegExp(`(?<![\\p{L}\\p{N}])${phrase}(?![\\p{L}\\p{N}])`, "u");
  return byStanding(placesOf(entryTexts(), (own) => pattern.test(own)));
}

// Those, and then what has each word somewhere. In a phrase of several words, a short one must be whole.
function containing(text) {
  const words = text.toLowerCase().split(/\s+/);
  const has = (own, word) => (words.length > 1 && word.length < 3 ? own.split(/[\s,|-]+/).includes(word) : own.includes(word));
  const anywhere = placesOf(entryTexts(), (own) => words.every((word) => has(own, word)));
  return { entries: distinct([...withPhrase(text), ...byStanding(anywhere)]), peptides: peptidesFitting(text, (own, wanted) => own.includes(wanted)) };
}

// Whether one letter added, left out, changed, or swapped with its neighbour turns one text into the other.
function isOneSlipApart(a, b) {
  if (Math.abs(a.length - b.length) > 1) return false;
  let start = 0;
  while (start < a.length && a[start] === b[start]) start++;
  const isSwap = a[start] === b[start + 1] && a[start + 1] === b[start] && a.slice(start + 2) === b.slice(start + 2);
  return isSwap || [[1, 1], [1, 0], [0, 1]].some(([inA, inB]) => a.slice(start + inA) === b.slice(start + inB));
}

function similarNames(term) {
  const [key, found] = [term.toLowerCase(), []];
  if (key.length > 2) for (const [other, one] of index()) if (isOneSlipApart(key, other)) found.push(one);
  const best = (one) => Math.min(...one.entries.slice(0, 100).map(standingOf));
  return found.sort((a, b) => best(a) - best(b)).map((one) => one.name);
}

const isEmpty = (found) => !found.entries.length && !found.peptides.length;

// A query is cut at semicolons, then at commas, then at blanks, but not where that would cut up a description.
function termsOf(query, separators = [/[;\t\n]/, /,/, /\s+/]) {
  const text = query.trim().replace(/^["'>]+|["']+$/g, "");
  if (!text) return [];
  if (!separators.length || !/[\s,;]/.test(text) || !isEmpty(named(text))) return [text];
  const [separator, ...finer] = separators;
  const parts = text.split(separator).filter((part) => part.trim());
  const terms = distinct(parts.flatMap((part) => termsOf(part, finer)));
  const known = terms.filter((term) => !isEmpty(named(term))).length;
  if (parts.length < 2 || known === terms.length || finer.length === 2) return terms;
  if (!isEmpty(containing(text))) return [text];
  const lookLikeNames = terms.every((term) => /\d/.test(term) || term === term.toUpperCase());
  return finer.length || lookLikeNames || 2 * known > terms.length ? terms : [text];
}

// For each term, what it names, and what else it is a part of. In a list, only words can be such a part.
function lookUp(query) {
  const terms = termsOf(query);
  return terms.map((term) => {
    const exact = named(term);
    const isWords = /\s|^[A-Za-z][a-z]{3,}$/.test(term);
    const partly = terms.length === 1 ? containing(term) : { entries: isWords && isEmpty(exact) ? withPhrase(term) : [], peptides: [] };
    const own = new Set([...exact.entries, ...exact.peptides]);
    return { term, exact, partly: { entries: partly.entries.filter((one) => !own.has(one)), peptides: partly.peptides.filter((one) => !own.has(one)) } };
  });
}

// The reported proteins that hold these entries or peptides. One that only explains a dropped entry is not among them.
const rowsOf = (found) => [...found.entries.flatMap((entry) => rowsOfAccession[entry] ?? []), ...found.peptides.flat().flatMap(rowsOfPeptide)];

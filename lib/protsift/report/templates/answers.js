// The search's answers, in sentences.
const MOST_ANSWERS = 6;
const MOST_SUGGESTED_TERMS = 50; // of a list. Each takes a pass over all names
const FATES = {
  subset: "not reported: subset", subsumable: "not reported: subsumable", "too-few-peptides": "too few peptides",
  "failed-psm-fdr": "no accepted PSM", "failed-protein-fdr": "failed the protein FDR", "not-reported": "not reported",
};

const fateOf = (entry) => (entry >= HIT ? (data.knows.failedPsms ? "never hit" : "no accepted PSM") : rowsOfAccession[entry].length ? "reported" : FATES[accessions.fate[entry]]);

function sentenceOf(entry) {
  if (entry >= HIT) return data.knows.failedPsms ? "It is in the FASTA, but it was never hit: no spectrum's best match was assigned to it." : "It is in the FASTA, but no accepted PSM was assigned to it.";
  const [held, q] = [accessions.reportedIn[entry], accessions.q[entry]];
  const isReported = rowsOfAccession[entry].length > 0;
  const linkFrom = (row) => linkTo(row, column.group[row] === accessions.name[entry] ? "its page" : column.group[row]);
  return [data.sentences[accessions.sentence[entry]], isReported && isKnown(q) && ` Its q-value is ${qValue(q)}.`, held.length > 0 && [" See ", some(held, 5, linkFrom), "."]];
}

function answerOnEntry(entry) {
  const about = [entries.gene[entry], entries.description[entry]].filter(Boolean).join(": ");
  const name = html("strong", { title: entries.name[entry] }, shortened(entries.name[entry], 60));
  return html("li", { class: standingOf(entry) ? "absent" : "present" }, name, tag(fateOf(entry)), " ", soft(about), html("div", {}, sentenceOf(entry)));
}

function answerOnPeptide(own) {
  const [peptide] = own;
  const held = rowsOfPeptide(peptide);
  const others = some(peptides.accessions[peptide], 5, (one) => accessions.name[one]);
  const where = held.length ? [held.length > 1 ? "is shared by " : "is unique to ", some(held, 5, (row) => linkTo(row))] : ["is in no reported protein", others.length > 0 && [", only in ", others]];
  return html("li", { class: held.length ? "present" : "absent" }, html("strong", {}, peptides.sequence[peptide]), tag("peptide"), html("div", {}, `It has ${counted(psmsOf(own), data.counted)}, and `, where, "."));
}

function whyNotFound(term) {
  if (isDecoyName(term)) return "This is the name of a decoy, a made-up sequence that is never reported.";
  const { fasta, wholeFasta, failedPsms } = data.knows;
  if (!HAS_PEPTIDES) return "No protein of the table has this name.";
  const ofPeptides = /^[a-z]{7,}$/i.test(term) ? ` No accepted peptide${peptides.areAll ? "" : " on this page"} has this sequence.` : "";
  if (wholeFasta) return `No protein of the results or of the FASTA has this name.${ofPeptides}`;
  const hit = `No protein with ${failedPsms ? "a" : "an accepted"} PSM has this`;
  if (fasta) return `${hit} name. This page does not list the whole FASTA, so the protein may be in it.${ofPeptides}`;
  if (entries.gene.some(Boolean)) return `${hit} name. No FASTA was given, so only the genes that the input names are known.${ofPeptides}`;
  return `${hit} accession. No FASTA was given, so genes and other names are not known. The protein may be here under an accession such as ${accessions.name.at(HIT >> 1) ?? "P12345"}.${ofPeptides}`;
}

function answerOnNothing(term, maySuggest, onchoose) {
  const similar = maySuggest && !isDecoyName(term) ? similarNames(term) : [];
  const offer = (name) => html("button", { class: "link", onclick: () => onchoose(term, name) }, name);
  const suggestion = similar.length > 0 && [" Did you mean ", some(similar.slice(0, 5), 5, offer), "?"];
  return html("li", { class: "unknown" }, html("strong", {}, shortened(term, 60)), tag("not found"), html("div", {}, whyNotFound(term), suggestion));
}

// Up to so many at once, and the rest behind a fold.
function answersOn(found, most = MOST_ANSWERS) {
  const makers = [...found.entries.map((entry) => () => answerOnEntry(entry)), ...found.peptides.map((peptide) => () => answerOnPeptide(peptide))];
  const made = (start, end) => makers.slice(start, end).map((make) => make());
  const [rest, cut] = [makers.length - most, makers.length > most + 100];
  return [made(0, most), rest > 0 && html("li", { class: "more" }, folded(`${whole(rest)} more`, answerList(made(most, most + 100), cut && html("li", { class: "more" }, "Type more to narrow these down."))))];
}

const answerList = (...items) => html("ul", { class: "answers" }, items);
const sizeOf = (found) => found.entries.length + found.peptides.length;

function answerOnOneTerm({ term, exact, partly }, onchoose) {
  if (!isEmpty(exact)) {
    const others = !isEmpty(partly) && folded(`${counted(sizeOf(partly), "others")} with “${term}” in the name or description`, answerList(answersOn(partly)));
    return [answerList(answersOn(exact)), others && html("div", { id: "partly" }, others)];
  }
  if (isEmpty(partly)) return answerList(answerOnNothing(term, true, onchoose));
  return [html("p", { class: "soft" }, `Nothing has exactly the name “${shortened(term, 60)}”. It is a part of ${sizeOf(partly) > 1 ? `these ${whole(sizeOf(partly))}` : "this one"}:`), answerList(answersOn(partly))];
}

function answerOnList(results, onchoose) {
  const isReported = ({ exact }) => exact.entries.some((entry) => !standingOf(entry)) || exact.peptides.some(([peptide]) => rowsOfPeptide(peptide).length);
  const [vague, unknown] = [false, true].map((none) => results.filter(({ exact, partly }) => isEmpty(exact) && isEmpty(partly) === none));
  const reported = results.filter(isReported).length;
  const tally = `${whole(results.length)} names: ${whole(reported)} reported, ${whole(results.length - reported - vague.length - unknown.length)} not reported, ${vague.length ? `${whole(vague.length)} found only within descriptions, ` : ""}${whole(unknown.length)} not found.`;
  const answer = (one) => {
    if (vague.includes(one)) return [html("li", { class: "more soft" }, "Nothing has exactly this name. It is a part of:"), answersOn(one.partly, 3)];
    return isEmpty(one.exact) ? answerOnNothing(one.term, unknown.indexOf(one) < MOST_SUGGESTED_TERMS, onchoose) : answersOn(one.exact, 3);
  };
  const lines = results.map((one) => [shortened(one.term, 40), answerList(answer(one))]);
  return [html("p", { role: "status" }, html("strong", {}, tally)), html("div", { class: "scroll list", tabindex: 0 }, table([["You asked for"], ["Answer"]], lines))];
}

// `onchoose` is told of a term, and of the name that the user meant by it.
function answers(results, onchoose) {
  if (!results.length) return [];
  return results.length > 1 ? answerOnList(results, onchoose) : answerOnOneTerm(results[0], onchoose);
}

// The proteins that the table lists for a query: those that it names. One term that names none may be a part of some.
const rowsAskedFor = (results) => new Set(results.flatMap(({ exact, partly }) => rowsOf(isEmpty(exact) && results.length === 1 ? partly : exact)));

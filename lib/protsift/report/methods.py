"""What each step kept, and a paragraph of methods, from the tools' summaries."""

import re
from collections.abc import Iterator
from contextlib import suppress

import protsift
from protsift.core.citations import CITATIONS
from protsift.quant.calls import NO_TEST
from protsift.report.contents import Summaries

_PARSIMONY = {
    "exact": "a smallest set of groups that explains all peptides was found by integer programming",
    "greedy": "a set of groups that explains all peptides was chosen greedily",
    "subset": "groups whose peptides all lie in one other group were removed",
    "none": "all groups were kept",
}
_REGROUPED = (
    "picked target-decoy competition, after they had been formed again from the peptides with a posterior "
    "error probability of at most 1%"
)
_AS_IN_FIRST_RELEASE = ", with single-peptide groups held to their peptide's posterior error probability"
_TESTS = {
    "moderated": "a negative binomial quasi-likelihood F test with moderated dispersion",
    "quasi-poisson": "a quasi-Poisson F test",
    "fisher": "Fisher's exact test",
}
_IN_FIRST_RELEASE = {
    "moderated": "a quasi-Poisson F test with moderated dispersion",
    "robust": "scaled by the samples' totals, corrected by the trimmed mean of log ratios",
}
_SCALES = {
    "total": "scaled by the samples' totals",
    "robust": "scaled by the proteins that seemed unchanged between the samples",
    "within": "scaled among the replicates of each condition, and not between the conditions",
    "reference": "scaled so that the reference proteins were equal in all samples",
    "none": "not scaled",
}
_LEVELS = {
    "weighted sum": "Each group's counts were compared between conditions by {}, with less weight on shared "
    "peptides (Chen 2012).",
    "peptide-group": "Each peptide group's counts were compared between conditions by {}, and the tests "
    "were combined per protein group with weights (Chen 2012).",
    "protein": "Each group's total counts were compared between conditions by {}.",
    "unique": "Each group's counts of unique peptides were compared between conditions by {}.",
}
_CLUSTERS = "{rows:,} target and decoy groups; {clusters:,} are clusters of related ones"
_ABOVE = "{above_threshold:,} above the threshold"
# By step: its name, what it kept and what it dropped.
_WORDS = {
    "import": (
        "Import",
        "{psms:,} PSMs of {runs:,} runs, {decoys:,} of them decoys",
        "{lower_ranked:,} hits of lower rank; {repeated:,} repeated rows were joined",
    ),
    "map-peptides": (
        "Mapping to the FASTA",
        "{mapped:,} of {peptides:,} peptides were found in it",
        "None",
    ),
    "combine-psms": ("Combining engines", "{combined_spectra:,} spectra", "All but the best peptide of each"),
    "fdr-filter": (
        "PSM FDR",
        "{targets:,} target PSMs of {target_peptides:,} peptides, and {decoys:,} decoys",
        "{outscored:,} matches that lost to a better one, {ambiguous_spectra:,} spectra with two best "
        "matches, the PSMs above the threshold",
    ),
    "parsimony": (
        "Parsimony",
        "{groups:,} groups out of {proteins:,} accessions; {decoy_groups:,} of the groups are decoys",
        "{fates[subset]:,} whose peptides are all in one other protein, {fates[subsumable]:,} whose "
        "peptides are in several others, {fates[too-few-peptides]:,} with too few peptides",
    ),
    "protein-fdr": (
        "Protein FDR",
        "{targets:,} target groups and {decoys:,} decoys",
        "{above_threshold:,} above the threshold, {lost_to_twin:,} that were the weaker of a target "
        "and its own decoy, {unscored:,} without evidence of their own",
    ),
    "paw-cluster": ("PAW clustering", _CLUSTERS, "None"),
    "scaffold-cluster": ("Scaffold-like clustering", _CLUSTERS, "None"),
    "count": (
        "Counting",
        "{psms:,} target PSMs of {rows:,} {noun}",
        "Decoys, and PSMs of no reported group",
    ),
    "quantify": (
        "Quantifying",
        "{rows:,} {noun} from {ions:,} ions in {samples:,} samples",
        "{without_intensities:,} {noun} without any intensity",
    ),
}


def steps(summaries: Summaries) -> Iterator[tuple[str, str, str]]:
    """Each step's name, what it kept and what it dropped."""
    for step, (name, kept, dropped) in _WORDS.items():
        facts = {"outscored": 0, "ambiguous_spectra": 0} | summaries.step(
            step
        )  # filtered PSMs had no contest
        is_tested = step == "quantify" or not summaries.step("quantify")  # else the counts are of groups
        facts["noun"] = summaries.step("features").get("rows", "proteins") if is_tested else "proteins"
        if summaries.option(step, "ambiguous") == "keep":
            facts["ambiguous_spectra"] = 0
        if "estimated_by" in facts:
            kept, dropped = (
                "{targets:,} target groups, by the q-values in the results of {estimated_by}",
                _ABOVE,
            )
        if step == "quantify" and facts.get("of_proteins"):
            kept = "{rows:,} proteins in {samples:,} samples"
        if facts.get("skipped"):
            yield name, "All: already filtered" if step == "fdr-filter" else "All: skipped", "None"
            continue
        with suppress(
            KeyError, TypeError, ValueError
        ):  # it was not run, or its summary is of another release
            parts = [part for part in re.split("[,;] ", dropped.format(**facts)) if not part.startswith("0 ")]
            yield name, kept.format(**facts), ", ".join(parts) or "None"


def paragraph(summaries: Summaries) -> tuple[str, list[str]]:
    """The paragraph, and the works that it cites."""
    parts = (_identification, _inference, _quantity, _differences)
    sentences = [sentence for part in parts for sentence in part(summaries)]
    text = " ".join([f"Search results were processed with protsift {protsift.__version__}.", *sentences])
    cited = [
        str(work) for work in CITATIONS.values() if f"{work.authors.partition(',')[0]} {work.year}" in text
    ]
    return text, cited


def _percent(value: float) -> str:
    return f"{100 * value:g}%"


def _identification(summaries: Summaries) -> Iterator[str]:
    if mapped := summaries.step("map-peptides"):
        yield "Peptides were mapped to the protein database, with isoleucine equal to leucine."
        if enzymes := [name for name in mapped.get("enzymes", ()) if name != "none"]:
            yield f"Each was given to the proteins in which most of its termini fit {' or '.join(enzymes)}."
    learned = summaries.step("learn").get("engines", ())
    if any(engine["learned"] > engine["best_feature_passes"] for engine in learned):
        yield "The search engine's scores were joined by a linear discriminant, cross-validated by spectrum."
    if combined := summaries.step("combine-psms"):
        how = (
            "adding up those of engines that agreed"
            if combined.get("agreement_rewarded")
            else "taking the best for each spectrum"
        )
        yield f"The engines' scores were calibrated on their decoys and combined by {how}."
    if "classes" in (filtered := summaries.step("fdr-filter")):
        level = "peptide" if summaries.option("fdr-filter", "fdr_level", "level") == "peptide" else "PSM"
        formula = (
            "2 × decoys / (targets + decoys) (Zhang 2007)"
            if summaries.option("fdr-filter", "formula") == "idpicker"
            else "(decoys + 1) / targets"
        )
        basis = (
            "the search's own q-values or probabilities"
            if filtered.get("without_decoys")
            else f"target-decoy competition, as {formula}"
        )
        by = summaries.option("fdr-filter", "by")
        split = f", separately by {' and '.join(by)}" if by else ""
        rate = _percent(summaries.option("fdr-filter", "fdr"))
        yield (
            f"Peptide-spectrum matches (PSMs) were filtered to a {level}-level false discovery rate "
            f"(FDR) of {rate}, estimated from {basis}{split}."
        )
    elif filtered:
        yield "Peptide-spectrum matches (PSMs) were taken as already filtered."
    if filtered.get("failed_global_q_value"):
        yield "Precursors also had to pass that FDR over the whole study, by the program's own q-values."
    if summaries.step("import").get("excluded_intensities"):
        yield "Intensities that the program had excluded from quantification were not used."


def _inference(summaries: Summaries) -> Iterator[str]:
    if method := summaries.option("parsimony", "parsimony", "method"):
        least = summaries.option("parsimony", "min_peptides", default=1)
        where = " in one sample" if summaries.option("parsimony", "per_sample") else ""
        which = f"with at least {least} peptides{where} " if least > 1 else ""
        yield f"Proteins {which}were grouped by their peptides, and {_PARSIMONY[method]} (Zhang 2007)."
    filtered, asked = summaries.step("protein-fdr"), summaries.option("protein-fdr", "protein_fdr", "fdr")
    if summaries.step("quantify").get("of_proteins"):
        formats = sorted({file["format"] for file in summaries.step("import").get("files", ())})
        yield (
            f"Protein groups and their intensities were taken as they stood ({', '.join(formats)}), without "
            "decoys and rows that the program rejected. How shared peptides count was decided by that "
            "program."
        )
    if "estimated_by" in filtered:
        fdr, program = _percent(filtered["fdr"]), filtered["estimated_by"]
        yield f"Groups were filtered to an FDR of {fdr}, by the q-values in the results of {program}."
    elif filtered.get("skipped"):
        yield "No FDR was estimated for the groups."
    elif rate := filtered.get("fdr", asked):
        how = "picked target-decoy competition on their best unique peptide"
        if summaries.option("protein-fdr", "protein_method", "method") == "inferencer":
            how = "the local confidence of ProteinInferencer (Zhang 2015)"
        elif not summaries.option("protein-fdr", "plain_picking"):
            how = _REGROUPED if "fdr" in filtered else how + _AS_IN_FIRST_RELEASE
        short = ", the lowest that so short a list can show," * (rate != asked)
        yield f"Groups were filtered to an FDR of {100 * rate:.3g}%{short} by {how}."
    if limits := summaries.step("paw-cluster").get("thresholds"):
        yield (
            "Groups were merged by the PAW rules (Madhira 2016): with at most {max_unique:g} unique PSMs "
            "and {pseudo_ratio:g} times as many shared; "
            "with at most {max_unique_per_sample:g} unique and over {min_shared_per_sample:g} shared PSMs "
            "per sample; or with over {shared_ratio:g} times as many shared as unique."
        ).format(**limits)
    if summaries.step("scaffold-cluster"):
        fraction, least = (
            summaries.option("scaffold-cluster", f"min_shared_{name}") for name in ("fraction", "probability")
        )
        yield (
            "Groups were clustered where their shared peptides' probabilities summed to at least "
            f"{least:g} and to {_percent(fraction)} of either group's total (Madhira 2016)."
        )


def _noun(summaries: Summaries) -> str:
    """What one row of the quantities is."""
    return str(summaries.step("features").get("rows", "groups"))[:-1]


def _quantity(summaries: Summaries) -> Iterator[str]:
    quantified, features = summaries.step("quantify"), summaries.step("features")
    if kind := features.get("modification"):
        yield (
            f"Results were given per site of {kind}. A site had all ions that carried it, and an ion with "
            "several sites counted for that combination."
        )
        if features.get("has_localisation"):
            least = summaries.option("features", "min_localisation")
            yield f"Ions needed a localisation probability of {least:g}, without labels in at least one run."
    elif features:
        yield "Results were given per peptide, with each modified form apart."
    if normalisation := quantified.get("normalise"):
        yield f"Intensities were {_SCALES[normalisation]}."
        if not quantified.get("of_proteins"):
            ions = "ions" if features else "unique ions, or of its shared ones if it had no others"
            yield (
                f"Each {_noun(summaries)}'s abundance was estimated by robust weighted least squares from "
                f"the log2 intensities of its {ions}."
            )
        yield "No value was imputed."
        if quantified.get("plexes", 0) > 1:
            yield "Plexes were brought to one scale by their pooled channels, or else by their conditions."


def _differences(summaries: Summaries) -> Iterator[str]:
    if not (contrasts := summaries.step("differentiate").get("contrasts")):
        return
    used, tests = summaries.comparison, sorted({contrast["test"] for contrast in contrasts})
    are_intensities = contrasts[0].get("quantities") == "intensities"
    noun = _noun(summaries)
    tests_missing_values = contrasts[0].get("tests_missing_values")
    has_peptides = not summaries.step("quantify").get("of_proteins")
    if tests == [NO_TEST]:
        yield "There were no replicates, so fold changes were not tested."
        return
    if are_intensities:
        ions = ", from all their ions," * (used.level == "protein" and has_peptides)
        allowing = f", allowing for the disagreement between a {noun}'s peptides" * (
            has_peptides and noun != "peptide"
        )
        yield (
            f"Log2 abundances{ions} were compared between conditions by a weighted t test with moderated "
            f"variances (Smyth 2004){allowing}."
        )
        if tests_missing_values:
            yield (
                "Missing values counted as evidence in that test, by the probability of detection at each "
                "intensity (Li 2023)."
            )
        if "with_protein" in summaries.step("differentiate"):
            yield (
                f"Where its protein was measured without enrichment, the protein's change was subtracted "
                f"from a {noun}'s, and their variances were added (Kohler 2023)."
            )
    else:
        is_of_first_release = "blocks" not in contrasts[0]
        words = _TESTS | _SCALES | (_IN_FIRST_RELEASE if is_of_first_release else {})
        scales = " or ".join(sorted({words[one.get("normalise", used.normalise)] for one in contrasts}))
        yield f"Spectral counts were {scales}{', without contaminants' * used.drop_contaminants}."
        is_summed = not is_of_first_release and used.level == "peptide-group" and tests == ["moderated"]
        level = "weighted sum" if is_summed else used.level
        yield (_LEVELS[level] if noun == "group" else _LEVELS["protein"].replace("group", noun)).format(
            " or ".join(words[t] for t in tests if t != NO_TEST)
        )
    if used.reference:
        yield f"The reference was {' and '.join(used.reference)}."
    if used.design_formula:
        yield (
            f"The model was {used.design_formula}. Each term was tested, and a main effect is the mean over "
            "the levels of the factors that it is crossed with."
        )
    if donor := summaries.step("differentiate").get("replicate_column"):
        yield f"The replicates were given by {donor}, and not by the runs."
    if used.min_fold_change > 1:
        threshold = f"{used.min_fold_change:g}-fold"
        yield f"Changes were tested against a threshold of {threshold} (McCarthy and Smyth 2009)."
    if blocks := dict.fromkeys(block for contrast in contrasts for block in contrast.get("blocks", ())):
        yield f"The model allowed for {' and '.join(blocks)}."
    when = " before they were combined" * (used.adjust == "peptide-groups")
    unless = ", unless only shared peptides showed the change" * has_peptides
    yield (
        f"P-values were adjusted by the Benjamini-Hochberg method{when}. {noun.capitalize()}s with an "
        f"adjusted p of at most {used.alpha:g} were called changed{unless}."
    )
    if are_intensities and not tests_missing_values:
        yield "Groups measured in most samples of one condition, and none of the other, were listed apart."

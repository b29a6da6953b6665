"""What the dialog of a KNIME node says about a field or a port."""

from devtools.wrappers.markup import Option
from protsift.cli.knime import field_names, is_text_list

# By field. A list that is not here is shown with the placeholder of its --help.
_LIST_EXAMPLES = {
    "block": "donor;batch",
    "by": "run;charge",
    "columns": "peptide=Sequence;proteins=Accession",
    "contrast_a": "control;control",
    "contrast_b": "low dose;high dose",
    "file_name": "first;second",
    "fixed_modifications": "C=Carbamidomethyl;N-term=TMT6plex",
    "search_times": "25;52",
    "set": "proteome=UP000000589;taxon=10090",
    "source_name": "reviewed;unreviewed",
    "spectra": "first.mzML;second.mzML",
    "tier_name": "reviewed;unreviewed",
    "weights": "Comet=2;Sage=1",
}


def field_help(option: Option, field: str) -> str:
    """The option's own help, and what is different in a node."""
    sentences = [f"{option.label}: {option.help}"]
    if is_text_list(option):
        sentences += _how_to_fill_a_list(option, field)
    if option.default_gives_way:
        sentences.append(f"Empty means {option.default}, as on the command line without this option.")
    if option.only_with:
        sentences.append(f"The file is empty unless {' '.join(option.only_with).strip()} is given.")
    if option.format_by:
        sentences.append(f"In the tab OutputTypes, choose the type that goes with {option.format_by}.")
    if option.kind == "input" and option.repeat and option.values == "+":
        sentences.append("Here each file makes one.")
    return " ".join(sentences)


def _how_to_fill_a_list(option: Option, field: str) -> list[str]:
    sentences = []
    if isinstance(option.metavar, tuple):
        fields = field_names(option)
        sentences += [
            f"This field holds {option.metavar[fields.index(field)]}.",
            f"Fill in {' and '.join(fields)} with the same number of values, which are paired in order.",
        ]
    example = _LIST_EXAMPLES.get(field, f"{option.value_name};{option.value_name}")
    return [
        *sentences,
        f'Separate several values with a semicolon, as in "{example}", without the quotes.',
        "Write ;; for a semicolon inside a value.",
    ]

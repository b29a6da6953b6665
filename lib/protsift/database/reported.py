"""What becomes of the proteins that the search reported, once the peptides are mapped to a FASTA.

One that the FASTA lacks stays, or a contaminant would leave its shared peptides to a real protein. But it
must not stay beside itself under another name.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from protsift import arrays
from protsift.arrays import Bools, Ints, Strings
from protsift.psms.proteins import Holders
from protsift.psms.tags import Tags, short_accessions

MOST_FAMILIES = 3  # a fusion may join a few. A name for more, such as "unknown", is no protein


def with_reported(found: Holders, before: Holders, in_fasta: Strings, tags: Tags) -> Holders:
    """The proteins that were `found`, and those from `before` that stay.

    `in_fasta` has at least those of the FASTA's accessions that were reported.
    """
    short_found, short_before = short_accessions(found.accessions), short_accessions(before.accessions)
    is_lacking = arrays.positions(before.accessions, in_fasta) < 0
    other_name = np.where(is_lacking, arrays.positions(short_before, short_found), -1)
    is_contaminant = before.is_contaminant & ~before.is_decoy
    is_new = arrays.positions(short_found, short_before) < 0

    # A new entry that is a reported contaminant without its tag, as in a FASTA of contaminants, is that one.
    contaminants = np.flatnonzero(is_contaminant & is_lacking)
    untagged = short_accessions(tags.without_tags(before.accessions.take(contaminants)))
    same = np.where(is_new, np.append(contaminants, -1)[arrays.positions(short_found, untagged)], -1)
    found_names = _renamed(found.accessions, same, before.accessions)
    before_names = _renamed(before.accessions, other_name, found.accessions)

    is_unmapped = arrays.row_sizes(found.matrix) == 0
    is_placeholder = ~is_contaminant & ~before.is_decoy & (_families(found, before) > MOST_FAMILIES)
    is_its_own = ~before.is_decoy & (is_unmapped @ before.matrix > 0)  # no entry can be it by another name
    may_stay = is_lacking & (other_name < 0) & ~is_placeholder

    # A peptide in an entry that the search never named has likely met its protein under another name.
    held = sparse.coo_array(before.matrix)
    peptide, protein = held.row, held.col
    has_successor = np.where(
        is_contaminant[protein],
        (found.matrix @ (is_new & found.is_contaminant) > 0)[peptide],
        (found.matrix @ (is_new & (same < 0)) > 0)[peptide],
    )
    stays = is_unmapped[peptide] | (may_stay[protein] & (is_its_own[protein] | ~has_successor))
    kept = arrays.incidence(peptide[stays], protein[stays], before.matrix.shape)

    name, names = arrays.factorize(pa.concat_arrays([found_names, before_names]))
    to_name = arrays.incidence(np.arange(len(name)), name, (len(name), len(names)))

    def flag(of_found: Bools, of_before: Bools) -> Bools:
        return np.asarray(np.concatenate([of_found, of_before]) @ to_name > 0)

    return Holders(
        arrays.binary(sparse.hstack([found.matrix, kept]) @ to_name),
        names,
        flag(found.is_decoy, before.is_decoy),
        flag(found.is_contaminant, before.is_contaminant),
    )


def _families(found: Holders, before: Holders) -> Ints:
    """Per reported protein, into how many unrelated families of the FASTA its peptides fall."""
    family = arrays.components(found.matrix)
    mapped = np.flatnonzero(arrays.row_sizes(found.matrix))
    of_peptide = arrays.incidence(mapped, family[mapped], (len(family), len(family)))
    return arrays.row_sizes(arrays.binary(before.matrix.T @ of_peptide))


def _renamed(accessions: Strings, places: Ints, others: Strings) -> Strings:
    """Each accession with a place among the `others` gets the name that stands there."""
    return pc.replace_with_mask(accessions, places >= 0, others.take(places[places >= 0]))

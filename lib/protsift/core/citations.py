"""The publications that the methods come from."""

from typing import NamedTuple


class Citation(NamedTuple):
    authors: str  # as in BibTeX
    year: int
    title: str
    venue: str
    doi: str | None = None

    def __str__(self) -> str:
        first, *others = self.authors.split(" and ")
        who = first.partition(",")[0] + " et al." * bool(others)
        return f"{who} ({self.year}). {self.title}. {self.venue}." + (f" doi:{self.doi}" if self.doi else "")


CITATIONS = {
    "smyth2004": Citation(
        "Smyth, Gordon K.",
        2004,
        "Linear models and empirical Bayes methods for assessing differential expression in microarray "
        "experiments",
        "Stat Appl Genet Mol Biol",
        "10.2202/1544-6115.1027",
    ),
    "li2023": Citation(
        "Li, Mengbo and Smyth, Gordon K.",
        2023,
        "Neither random nor censored: estimating intensity-dependent probabilities for missing values in "
        "label-free proteomics",
        "Bioinformatics",
        "10.1093/bioinformatics/btad200",
    ),
    "kohler2023": Citation(
        "Kohler, Devon and others",
        2023,
        "MSstatsPTM: statistical relative quantification of posttranslational modifications in bottom-up "
        "mass spectrometry-based proteomics",
        "Mol Cell Proteomics",
        "10.1016/j.mcpro.2022.100477",
    ),
    "zhang2007": Citation(
        "Zhang, Bing and Chambers, Matthew C. and Tabb, David L.",
        2007,
        "Proteomic parsimony through bipartite graph analysis improves accuracy and transparency",
        "J Proteome Res",
    ),
    "chen2012": Citation(
        "Chen, Yao-Yi",
        2012,
        "Refining comparative proteomics by spectral counting to account for shared peptides and multiple "
        "search engines",
        "Thesis, Vanderbilt University",
    ),
    "zhang2015": Citation(
        "Zhang, Yaoyang and others",
        2015,
        "ProteinInferencer: confident protein identification and multiple experiment comparison for large "
        "scale proteomics projects",
        "J Proteomics",
        "10.1016/j.jprot.2015.07.006",
    ),
    "deutsch2016": Citation(
        "Deutsch, Eric W. and others",
        2016,
        "Tiered human integrated sequence search databases for shotgun proteomics",
        "J Proteome Res",
        "10.1021/acs.jproteome.6b00445",
    ),
    "madhira2016": Citation(
        "Madhira, Raviteja",
        2016,
        "The effects of parsimony logic and extended parsimony clustering on protein identification and "
        "quantification in shotgun proteomics",
        "Thesis, Oregon Health & Science University",
    ),
}

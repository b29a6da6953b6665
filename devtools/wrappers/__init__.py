"""The files that follow from the tools' declarations."""

from devtools.wrappers import conda, galaxy, galaxy_workflows, knime, nextflow, reference
from protsift.cli.main import all_tools


def generated_files() -> dict[str, str]:
    """Each file's path in the repository, and its text."""
    tools = list(all_tools().values())
    writers = (reference, galaxy, galaxy_workflows, nextflow, knime, conda)
    return {path: text for writer in writers for path, text in writer.files(tools).items()}

"""The files that follow from the tools' declarations."""

from protsift.cli.main import all_tools
from protsift.wrappers import galaxy, reference


def generated_files() -> dict[str, str]:
    """Each file's path in the repository, and its text."""
    tools = list(all_tools().values())
    return reference.files(tools) | galaxy.files(tools)

"""The conda recipe for rattler-build, and an environment of the dependencies alone, from setup.cfg."""

import json
from collections.abc import Iterable, Sequence

import protsift
from devtools import package
from devtools.wrappers.markup import Tool

# What Galaxy's wrappers and Nextflow's modules ask conda for.
NAME = package.setting("metadata", "name")
REQUIREMENT = f"{NAME}={protsift.__version__}"

_NAMES_IN_CONDA = {"matplotlib": "matplotlib-base"}  # conda's matplotlib would bring Qt
_NOT_IN_CONDA_FORGE = ("obonet",)  # it is in Bioconda
_NOTICE = "Written by `make generate` from setup.cfg."

_RECIPE = """\
# {notice}
schema_version: 1

package:
  name: {name}
  version: "{version}"

# A channel needs the url and sha256 of a published archive in place of this path.
source:
  path: ..

build:
  number: 0
  noarch: python
  script: python -m pip install . --no-deps --no-build-isolation
  python:
    entry_points:
{commands}

requirements:
  host:
    - python {python}
    - pip
    - setuptools >=68
  run:
    - python {python}
{dependencies}

tests:
  - python:
      imports:
        - protsift
      pip_check: true
  - files:
      source:
        - test-data/
    script:
{checks}

about:
  summary: {summary}
  license: {license}
  license_file: LICENSE
"""

_ENVIRONMENT = """\
# {notice}
# All that protsift needs, without protsift itself. pip adds what conda-forge lacks.
name: {name}
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python {python}
{from_conda}
  - pip
  - pip:
{from_pip}
"""


def files(tools: Sequence[Tool]) -> dict[str, str]:
    return {"conda/recipe.yaml": _recipe(tools), "conda/environment.yml": _environment()}


def _items(texts: Iterable[str], indent: int) -> str:
    return "\n".join(f"{' ' * indent}- {text}" for text in texts)


def _conda_requirements(names: Iterable[str]) -> list[str]:
    floors = package.floors()
    return [f"{_NAMES_IN_CONDA.get(name, name)} >={floors[name]}" for name in names]


def _checks(tools: Sequence[Tool]) -> list[str]:
    """Every command starts, and `run` takes its first example to the end."""
    (run,) = (tool for tool in tools if tool.name == "run")
    starts = [f"{command.partition(' = ')[0]} --version" for command in package.commands()]
    return [*starts, f"protsift run {run.examples[0].arguments}"]


def _recipe(tools: Sequence[Tool]) -> str:
    return _RECIPE.format(
        notice=_NOTICE,
        name=NAME,
        version=protsift.__version__,
        commands=_items(package.commands(), 6),
        python=package.setting("options", "python_requires"),
        dependencies=_items(_conda_requirements(package.floors()), 4),
        checks=_items(_checks(tools), 6),
        summary=json.dumps(package.setting("metadata", "description")),
        license=package.setting("metadata", "license"),
    )


def _environment() -> str:
    floors = package.floors()
    return _ENVIRONMENT.format(
        notice=_NOTICE,
        name=NAME,
        python=package.setting("options", "python_requires"),
        from_conda=_items(_conda_requirements(name for name in floors if name not in _NOT_IN_CONDA_FORGE), 2),
        from_pip=_items((f"{name}>={floors[name]}" for name in _NOT_IN_CONDA_FORGE), 6),
    )

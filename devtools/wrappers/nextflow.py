"""A Nextflow module for each tool, in the manner of nf-core."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from devtools.wrappers import conda
from devtools.wrappers.markup import NOTICE, Option, Tool, extension

_MODULE = '''\
// {notice}

include {{ flagged; quote; repeated }} from '../words'

process {process} {{
    tag "${{meta.id}}"
    label 'process_single'
    conda '{conda}'

    input:
    tuple {inputs}

    output:
    {outputs}
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    {naming}
    """
    {script}

    {versions}
    """

    stub:
    {naming}
    """
    {stub}

    {versions}
    """
}}
'''
_PREFIX = "prefix = task.ext.prefix ?: meta.id"
_SUFFIX = "suffix = task.ext.suffix ?: 'tsv'"  # of the tables, which are Parquet if it is parquet
_VERSIONS = (
    """echo '"${task.process}": {protsift: "'\\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml"""
)


class _Input(NamedTuple):
    option: Option
    declared: str
    words: str
    note: str


def files(tools: Sequence[Tool]) -> dict[str, str]:
    made: dict[str, str] = {}
    for tool in tools:
        folder = f"workflows/nextflow/modules/protsift/{module_name(tool)}"
        made |= {f"{folder}/main.nf": _process(tool), f"{folder}/meta.yml": _meta(tool)}
    return made


def module_name(tool: Tool) -> str:
    return tool.name.replace("-", "_")


def _inputs(tool: Tool) -> Iterator[_Input]:
    """The files, and the values that belong to them. All other options go through `task.ext.args`."""
    values = {flag for option in tool.all_options for flag in (option.named_by, option.format_by)}
    for option in tool.all_options:
        name = option.name
        words = f"${{{'repeated' if option.repeat else 'flagged'}('{option.flag}', {name})}}"
        note = " Each file makes one." if option.repeat and option.values == "+" else ""
        note += "" if option.required else " [] for none."
        if option.kind == "input":  # a folder for each file, which keeps its name though others share it
            yield _Input(option, f"path({name}, stageAs: 'inputs/{name}_???/*')", words, note)
        elif option.flag in values:
            yield _Input(option, f"val({name})", words, "" if option.choices else note)


def _outputs(tool: Tool) -> dict[Option, str]:
    """Each output's path, as a Groovy string."""
    paths = {}
    for option in tool.all_options:
        if option.kind == "folder":
            paths[option] = '"${prefix}"'
        elif option.kind == "output":
            usual = "${suffix}" if option.writes_a_table else extension(option.formats[0])
            ending = f"${{{option.format_by[2:]}}}" if option.format_by else usual
            part = tool.name if option.flag == "--output" else f"{tool.name}.{option.name}"
            paths[option] = f'"${{prefix}}.{part}.{ending}"'
    return paths


def _process(tool: Tool) -> str:
    inputs, outputs = list(_inputs(tool)), _outputs(tool)
    written = {option: f"${{quote({path})}}" for option, path in outputs.items() if not option.only_with}
    command = [f"protsift {tool.name}", *(given.words for given in inputs)]
    command += [f"{option.flag}={path}" for option, path in written.items()]
    command += ["--threads=${task.cpus}" for option in tool.all_options if option.flag == "--threads"]
    command.append("${args}")  # last, so that a user's own --threads wins
    return _MODULE.format(
        notice=NOTICE,
        process=f"PROTSIFT_{module_name(tool).upper()}",
        conda=conda.REQUIREMENT,
        naming=f"{_PREFIX}\n    {_SUFFIX}" if any(option.writes_a_table for option in outputs) else _PREFIX,
        inputs=",\n        ".join(["val(meta)", *(given.declared for given in inputs)]),
        outputs="\n    ".join(
            f"tuple val(meta), path({path}), emit: {_emitted(option)}"
            + ", optional: true" * bool(option.only_with)
            for option, path in outputs.items()
        ),
        script=" \\\\\n        ".join(command),
        stub="\n    ".join(
            f"{'mkdir' if o.kind == 'folder' else 'touch'} -- {path}" for o, path in written.items()
        ),
        versions=_VERSIONS,
    )


def _emitted(option: Option) -> str:
    return "result" if option.name in ("output", "output_dir") else option.name


def _meta(tool: Tool) -> str:
    def entry(name: str, kind: str, text: str) -> str:
        return f"  - {name}:\n      type: {kind}\n      description: {json.dumps(text)}"

    lines = [
        f"# {NOTICE}",
        f"name: protsift_{module_name(tool)}",
        f"description: {json.dumps(' '.join(tool.paragraphs))}",
        "keywords: [proteomics, mass spectrometry, protein inference]",
        "input:",
        entry("meta", "map", "Passed on to the outputs, which its id names."),
    ]
    for option, _, _, note in _inputs(tool):
        lines.append(entry(option.name, "file" if option.kind == "input" else "string", option.help + note))
    lines.append("output:")
    for option, path in _outputs(tool).items():
        note = f" Only if ext.args has {option.flag} {path}." if option.only_with else ""
        lines.append(
            entry(_emitted(option), "directory" if option.kind == "folder" else "file", option.help + note)
        )
    return "\n".join([*lines, entry("versions", "file", "The version of protsift."), ""])

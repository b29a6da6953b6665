"""A real Galaxy on loopback with our tools, workflows and example data. Run by `make galaxy`."""

import argparse
import json
import os
import secrets
import signal
import socket
import sqlite3
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import requests
from bioblend.galaxy import GalaxyInstance

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(sys.executable).parent
WRAPPERS = ROOT / "tool_xml"
USER = "protsift@example.org"
EXAMPLE = "protsift example"
CORES = 2  # of each job
OFF = (  # each of these would reach out to the network
    *("conda_auto_init", "conda_auto_install", "involucro_auto_init"),
    *("enable_mulled_containers", "enable_old_display_applications"),
)


def configure(home: Path, key: str) -> Path:
    upload = Path(sysconfig.get_path("purelib"), "galaxy/tools/bundled/data_source/upload.xml")
    wrappers = [path for path in sorted(WRAPPERS.glob("*.xml")) if path.stem != "macros"]
    tools = "".join(f'<tool file="{path}"/>' for path in wrappers)
    files = {
        "tool_config_file": f'<toolbox><tool file="{upload}"/>'
        f'<section id="protsift" name="protsift">{tools}</section></toolbox>',
        "tool_data_table_config_path": "<tables/>",
        "tool_sheds_config_file": "<tool_sheds/>",
        "sanitize_allowlist_file": "protsift_report\nprotsift_run\n",  # or a report is shown as its source
    }
    paths = {name: home / f"{name}.{'xml' if text[0] == '<' else 'txt'}" for name, text in files.items()}
    (home / "data").mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        paths[name].write_text(text)
    version = ElementTree.parse(WRAPPERS / "macros.xml").findtext("token[@name='@TOOL_VERSION@']")
    command = home / f"dependencies/protsift/{version}/bin/protsift"  # as an administrator provides it
    command.parent.mkdir(parents=True, exist_ok=True)
    command.unlink(missing_ok=True)
    command.symlink_to(ROOT / ".venv/bin/protsift")
    if not (secret := home / "secret").exists():
        secret.write_text(secrets.token_hex(16))
    # The server and the worker share the database. By default one fails a job when it has waited 5 s.
    with closing(sqlite3.connect(database := home / "data/galaxy.sqlite")) as connection:
        connection.execute("PRAGMA journal_mode=WAL")
    settings = {
        **{name: str(path) for name, path in paths.items()},
        **dict.fromkeys(OFF, False),
        "data_dir": str(home / "data"),
        "database_connection": f"sqlite:///{database}?isolation_level=IMMEDIATE&timeout=120",
        "tool_dependency_dir": str(home / "dependencies"),
        "single_user": USER,
        "admin_users": USER,
        "bootstrap_admin_api_key": key,
        "id_secret": secret.read_text(),
        "log_level": "INFO",
        # A worker that stays up takes uploads and metadata, which else each start a Python of their own.
        "enable_celery_tasks": True,
        "metadata_strategy": "directory_celery",
        "job_config": {
            "runners": {"local": {"load": "galaxy.jobs.runners.local:LocalJobRunner", "workers": 2}},
            "execution": {
                "default": "local",
                "environments": {"local": {"runner": "local", "local_slots": CORES}},
            },
        },
    }
    (home / "galaxy.yml").write_text(json.dumps({"galaxy": settings}, indent=2))
    return home / "galaxy.yml"


@contextmanager
def _process(command: list[Any], config: Path, log: Path) -> Iterator[subprocess.Popen[bytes]]:
    environment = os.environ | {
        "PATH": os.pathsep.join([str(BIN), os.environ["PATH"]]),
        "VIRTUAL_ENV": str(BIN.parent),
        "GALAXY_CONFIG_FILE": str(config),
    }
    with log.open("w") as out:
        process = subprocess.Popen(
            command, cwd=config.parent, env=environment, stdout=out, stderr=out, start_new_session=True
        )
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(15)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def serving(home: Path, port: int = 0) -> Iterator[GalaxyInstance]:
    """A client of a Galaxy that keeps its state in `home`, and stops on leaving. Port 0 is any free one."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    key, url, log = secrets.token_hex(16), f"http://{address}", home / "galaxy.log"
    config = configure(home, key)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as running:
        web = running.enter_context(_process([BIN / "galaxy-web", "-c", config, "-b", address], config, log))
        deadline = time.monotonic() + 420
        while not _answers(url):
            if web.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"Galaxy did not start. The end of {log}:\n{log.read_text()[-3000:]}")
            time.sleep(1)
        worker = [BIN / "celery", "--app", "galaxy.celery", "worker", "--pool", "threads"]
        worker += ["--concurrency", "2", "--queues", "celery,galaxy.internal,galaxy.external"]
        running.enter_context(_process(worker, config, home / "worker.log"))
        requests.get(url, timeout=120).raise_for_status()  # the first visit makes the user
        users = GalaxyInstance(url, key).users
        yield GalaxyInstance(url, users.get_or_create_user_apikey(users.get_users()[0]["id"]))


def _answers(url: str) -> bool:
    try:
        return requests.get(f"{url}/api/version", timeout=10).ok
    except requests.RequestException:
        return False


def upload(galaxy: GalaxyInstance, history: str, files: dict[str, Path], collection: str = "") -> list[Any]:
    """Add files by name, each of the datatype that Galaxy detects; as one list if `collection` names it."""
    elements = [{"src": "files", "name": name, "ext": "auto", "auto_decompress": True} for name in files]
    target = {"destination": {"type": "hdca" if collection else "hdas"}, "elements": elements}
    if collection:
        target |= {"collection_type": "list", "name": collection}
    answer = requests.post(
        f"{galaxy.url}/tools/fetch",
        headers={"x-api-key": galaxy.key},
        data={"history_id": history, "targets": json.dumps([target])},
        files={f"files_{n}|file_data": path.read_bytes() for n, path in enumerate(files.values())},
        timeout=300,
    )
    answer.raise_for_status()
    galaxy.jobs.wait_for_job(answer.json()["jobs"][0]["id"], maxwait=600, interval=0.5)
    kind, made = ("hdca", "output_collections") if collection else ("hda", "outputs")
    return [{"src": kind, "id": item["id"]} for item in answer.json()[made]]


def add_workflows(galaxy: GalaxyInstance) -> dict[str, str]:
    """Each workflow's id by its file's name. One that is there already stays, with the user's changes."""
    ids = {}
    for path in sorted(ROOT.glob("workflows/galaxy/*.ga")):
        workflow = json.loads(path.read_text())
        known = galaxy.workflows.get_workflows(name=workflow["name"])
        ids[path.stem] = (known[0] if known else galaxy.workflows.import_workflow_dict(workflow))["id"]
    return ids


def add_example(galaxy: GalaxyInstance) -> str:
    """The id of a history with the inputs of all workflows."""
    if known := galaxy.histories.get_histories(name=EXAMPLE):
        return str(known[0]["id"])
    history = str(galaxy.histories.create_history(EXAMPLE)["id"])
    for collection, names in {
        "": ("tiers/contaminants.fasta", "proteins.fasta", "design.tsv"),
        "Tier 1": ("tiers/reviewed.fasta",),
        "Tier 2": ("tiers/unreviewed.fasta", "tiers/predicted.fasta"),
        "Results of two engines": ("engine_a.tsv", "engine_b.tsv"),
        "Intensities": ("intensities.tsv",),
        "Search results": ("target.psms", "decoy.psms"),
    }.items():
        upload(galaxy, history, {Path(name).name: ROOT / "test-data" / name for name in names}, collection)
    return history


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=8080)
    parser.add_argument("--home", type=Path, default=ROOT / ".galaxy", help="where Galaxy keeps its state")
    given = parser.parse_args()
    print(f"Starting Galaxy, which takes a minute or two. Its logs are in {given.home}.", flush=True)
    with suppress(KeyboardInterrupt), serving(given.home.resolve(), given.port) as galaxy:
        add_workflows(galaxy)
        history = add_example(galaxy)
        print(f"Open {galaxy.base_url}/histories/view?id={history} and stop Galaxy with Ctrl-C.", flush=True)
        signal.pause()


if __name__ == "__main__":
    main()

"""A real Slurm of one node on loopback, from Debian's slurmctld, slurmd, slurm-client and munge."""

import getpass
import os
import secrets
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

_CONFIG = """\
ClusterName=protsift
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc={home}/completed
ProctrackType=proctrack/pgid
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=40000
PartitionName=main Nodes=ALL Default=YES State=UP
"""


@contextmanager
def cluster() -> Iterator[Path]:
    """The file for $SLURM_CONF. Beside it, `completed` has a line for each finished job."""
    with tempfile.TemporaryDirectory(prefix="slurm-") as folder, ExitStack() as running:
        home, config = Path(folder), Path(folder, "slurm.conf")
        home.chmod(0o755)
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(secrets.token_bytes(128))
        with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as two:
            ports = [probe.getsockname()[1] for probe in (one, two)]
        host = socket.gethostname().partition(".")[0]
        config.write_text(_CONFIG.format(host=host, ports=ports, user=getpass.getuser(), home=home))
        environment = os.environ | {"SLURM_CONF": str(config), "PATH": f"{os.environ['PATH']}:/usr/sbin"}
        log = running.enter_context((home / "log").open("w"))

        def start(command: list[str], ready: list[str], answer: str) -> None:
            process = subprocess.Popen(command, env=environment, cwd=home, stdout=log, stderr=log)
            running.callback(_stop, process)
            deadline = time.monotonic() + 90
            while answer not in subprocess.run(ready, env=environment, capture_output=True, text=True).stdout:
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"{command[0]} did not start:\n{(home / 'log').read_text()}")
                time.sleep(0.5)

        munge = [f"--{name}-file={home}/munge.{name}" for name in ("key", "pid", "seed")]
        where = f"--socket={home}/munge.socket"
        start(["munged", "--foreground", where, *munge], ["munge", "--no-input", where], "MUNGE:")
        start(["slurmctld", "-D"], ["scontrol", "ping"], "is UP")
        start(["slurmd", "-D", "-N", host], ["sinfo", "--noheader", "--format=%t"], "idle\n")
        yield config


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(15)
    except subprocess.TimeoutExpired:
        process.kill()

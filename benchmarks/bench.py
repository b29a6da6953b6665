"""The figures of docs/performance.md. `make bench` installs the peers and runs every case."""

import argparse
from pathlib import Path

import sizes
import versus
from real_inputs import DATA

if __name__ == "__main__":
    cases = [*versus.CASES, *sizes.CASES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=cases, help=f"any of {', '.join(cases)}")
    parser.add_argument(
        "--folder", type=Path, default=Path("build/bench"), help="for the inputs, up to 20 GB"
    )
    parser.add_argument("--repeats", type=int, default=3, help="of each case with a peer")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    if not DATA.is_dir():
        print(f"No real data in {DATA}. The inputs are simulated, and some cases are left out.")
    for case in options.cases:
        if case in sizes.CASES:
            for work, timing in sizes.CASES[case](options.folder):
                print(f"| {work} | {timing} |", flush=True)
            continue
        for work, peer, ours, theirs in versus.CASES[case](options.folder, options.repeats):
            print(
                f"| {work} | {ours} | {peer} | {theirs} | {theirs.seconds / ours.seconds:.1f}× |", flush=True
            )

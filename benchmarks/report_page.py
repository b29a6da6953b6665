"""The size and speed of the report and the workbook of a cohort: `make bench-report`.

It also measures the two places where a library does not do the whole work.
"""

import io as streams
import os
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

import inputs
import numpy as np
import pandas as pd
import xlsxwriter
from playwright.sync_api import sync_playwright
from timing import PROTSIFT, timed

from protsift.io.writer import workbook_bytes
from protsift.report.figures import Margins, drawing

PROTEINS, SAMPLES = 10_000, 200


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_chromium(report: Path, protein: str) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium")
        ).new_page()
        steps = {
            "opens": lambda: (page.goto(report.resolve().as_uri()), page.wait_for_selector("#search")),
            "answers a first search": lambda: (
                page.fill("#search", protein),
                page.wait_for_selector("#answers a"),
            ),
            "shows a protein": lambda: (page.click("#answers a"), page.wait_for_selector("#group-view svg")),
        }
        for step, work in steps.items():
            print(f"| The page {step} | {seconds(work):.1f} s |", flush=True)
        print(*page.locator(".left-out").all_text_contents(), sep="\n")


def with_xlsxwriter_alone(table: pd.DataFrame) -> None:
    with xlsxwriter.Workbook(streams.BytesIO(), {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for place, row in enumerate(table.astype(object).where(table.notna(), None).to_numpy().tolist()):
            sheet.write_row(place, 0, row)


def dot_plot_with_matplotlib() -> str:
    rng = np.random.default_rng(1)
    with drawing("One protein", Margins(40, 10, 20, 30), 240) as canvas:
        canvas.axes.plot(rng.random(SAMPLES), rng.random(SAMPLES), "o")
        return canvas.svg()


def main(folder: Path) -> None:
    study, out = inputs.cohort(folder, PROTEINS, SAMPLES), folder / "out"
    given = ("--intensities", study / "intensities.tsv", "--fasta", study / "proteins.fasta")
    timing = timed(*PROTSIFT, "run", *given, "--design", study / "design.tsv", "--output-dir", out)
    results = pd.read_csv(out / "results.tsv", sep="\t")
    print(f"| `run` | {timing} |")
    print(f"| The page of {len(results):,} proteins | {(out / 'report.html').stat().st_size / 1e6:.1f} MB |")
    in_chromium(out / "report.html", results["group"].iloc[-1])
    ours = seconds(lambda: workbook_bytes({"Results": results}, {}))
    print(f"| A workbook of {results.size:,} cells | {ours:.1f} s |")
    print(f"| The same by XlsxWriter alone | {seconds(lambda: with_xlsxwriter_alone(results)):.1f} s |")
    drawing_time = PROTEINS * min(seconds(dot_plot_with_matplotlib) for _ in range(10))
    megabytes = PROTEINS * len(dot_plot_with_matplotlib()) / 1e6
    print(f"| A plot for each protein by matplotlib | {drawing_time:,.0f} s, {megabytes:,.0f} MB |")


if __name__ == "__main__":
    working = Path(sys.argv[1] if len(sys.argv) > 1 else "build/bench")
    working.mkdir(parents=True, exist_ok=True)
    main(working)

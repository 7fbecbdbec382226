"""Copy the table and the plot of the last `make bench` into the manual."""

import json
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "build" / "bench"
START, END = "<!-- benchmarks: start -->", "<!-- benchmarks: end -->"


def main():
    page = ROOT / "docs" / "performance.md"
    if not (RESULTS / "results.json").exists():
        sys.exit(f"{RESULTS} holds no results; run `make bench` first")
    if not json.loads((RESULTS / "results.json").read_text("utf-8"))["complete"]:
        sys.exit("the last run was quick, partial or had failures; publish a whole `make bench`")
    before, _, rest = page.read_text("utf-8").partition(START)
    _, found, after = rest.partition(END)
    if not found:
        sys.exit(f"{page} needs the lines {START} and {END}, in that order")
    images = ROOT / "docs" / "images"
    images.mkdir(exist_ok=True)
    shutil.copy(RESULTS / "filtering.png", images)
    table = (RESULTS / "results.md").read_text("utf-8")
    page.write_text(f"{before}{START}\n{table}{END}{after}", "utf-8")


if __name__ == "__main__":
    main()

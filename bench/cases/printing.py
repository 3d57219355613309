"""LPTSPL beside CUPS."""

import importlib
import random
import re
import subprocess
import sys
from pathlib import Path

from harness import BIN, ROOT, Bench, Result, case, require

TEXTTOPDF = "/usr/lib/cups/filter/texttopdf"


def write_listing(path: Path, pages: int) -> None:
    """Tables of numbers, 60 full lines a page, as a program's listing has them."""
    rng = random.Random(1)
    with path.open("w") as listing:
        for row in range(pages * 60):
            cells = "".join(f"{rng.uniform(-1e4, 1e4):16.6E}" for _ in range(6))
            listing.write(f"{row:8}  ELEMENT {rng.randrange(10**4):6}{cells}\n")


def page_count(path: Path) -> int:
    return int(re.findall(r"Pages: +(\d+)", subprocess.check_output(["pdfinfo", path], text=True))[0])


def render_both(bench: Bench, rounds: int) -> Result:
    pages = bench.scaled(1000)
    write_listing(bench.memory / "listing.txt", pages)
    ours = [BIN / "galaxy-render", "--to", "ours.pdf", "--no-banner", "listing.txt"]
    peer = f"CHARSET=utf-8 {TEXTTOPDF} 1 user title 1 'cpi=17 lpi=6' listing.txt >peer.pdf 2>/dev/null"
    result = bench.compare(lambda: bench.timed(ours), lambda: bench.timed(peer), rounds)
    counts = [page_count(bench.memory / name) for name in ("ours.pdf", "peer.pdf")]
    require(counts == [pages, pages], f"the page counts are {counts}, not {pages}")
    return result


@case("pdf", "1,000 pages to PDF", peer="texttopdf", target=1.0)
def pdf(bench: Bench) -> Result:
    return render_both(bench, bench.rounds)


@case("pdf-size", "1,000 pages to PDF: size", peer="texttopdf", target=5.0)
def pdf_size(bench: Bench) -> Result:
    render_both(bench, 1)
    ours, peer = ((bench.memory / name).stat().st_size / 1e6 for name in ("ours.pdf", "peer.pdf"))
    return Result(ours, peer, "MB")


@case("prints", "200 small print requests", peer="lp with cupsd", target=2.0)
def prints(bench: Bench) -> Result:
    """Ours are timed until they are PDFs in the tray. CUPS's queue filters nothing, and discards its jobs."""
    sys.path.append(str(ROOT / "tests" / "system"))
    printers = importlib.import_module("cups_server").Printers()
    count = bench.scaled(200)
    write_listing(bench.memory / "small.txt", 1)
    environment = bench.environment()
    ours = f"for _ in $(seq {count}); do galaxy print small.txt; done; galaxy wait"
    peer = f"for _ in $(seq {count}); do lp -d null small.txt; done; while [ -n \"$(lpstat -o)\" ]; do sleep 0.01; done"
    try:
        printers.start_cups()
        bench.timed("galaxy start", env=environment)
        result = bench.compare(lambda: bench.timed(ours, env=environment), lambda: bench.timed(peer, env=printers.env))
        # CUPS lists 500 jobs at most, but numbers them all.
        next_job = re.findall(r"null-(\d+)", printers.run("lp", "-d", "null", bench.memory / "small.txt"))[0]
        done = [len(list((bench.disk / "home" / "printer").iterdir())), int(next_job) - 1]
    finally:
        printers.close()
    require(done == [count * bench.rounds] * 2, f"the two sides printed {done} requests")
    return result

"""A 20,000-page listing to PDF, beside libdeflate-gzip -1: time, size and memory."""

import pathlib
import subprocess
import time
from collections.abc import Iterator

from harness import fanfold, need, pdf
from harness.server import Server

from . import MB, Bench, Figure, memory_figure, peak_memory

PAGES = 20_000
CONFIG = "PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},SEP=NO\n"


def through_server(server: Server, listing: pathlib.Path) -> pathlib.Path:
    """From the start of `submit` until the PDF has its name."""
    job = server.submit(listing)
    deadline = time.monotonic() + 600
    while not (found := server.pdfs(job)):
        assert time.monotonic() < deadline, server.log()
        time.sleep(0.002)
    return found[0]


def measure_time(bench: Bench, pages: int) -> Iterator[Figure]:
    listing = bench.listing(pages)
    packed, printed = bench.folder / "listing.gz", bench.folder / "listing.pdf"
    server = bench.serve(CONFIG)

    def compress() -> None:
        with open(packed, "wb") as output:
            subprocess.run([need("libdeflate-gzip"), "-1", "-c", listing], stdout=output,
                           check=True)

    def tidy() -> None:
        for job in server.status()["jobs"]:
            if job["name"] != "SYSLOG":
                server.wait_for_purge(job["id"])
        for path in packed, printed, *server.pdfs():
            path.unlink(missing_ok=True)

    def direct() -> None:
        fanfold("print", listing, "-o", printed)

    gzip, alone, served = bench.race(compress, direct, lambda: through_server(server, listing),
                                     tidy=tidy)
    compress()
    direct()
    assert pdf.page_count(printed) == pdf.page_count(server.pdfs()[0]) == pages
    server.close()

    size = listing.stat().st_size
    yield Figure("print / gzip -1", alone / gzip, at_most=1.5,
                 detail=f"{alone:.2f} s / {gzip:.2f} s, {pages / alone:,.0f} pages a second")
    yield Figure("server / gzip -1", served / gzip, at_most=2.5,
                 detail=f"{served:.2f} s / {gzip:.2f} s")
    yield Figure("PDF / input", 100 * printed.stat().st_size / size, "%", at_most=45,
                 detail=f"{printed.stat().st_size / MB:.1f} MB / {size / MB:.1f} MB; "
                        f"gzip -1 makes {100 * packed.stat().st_size / size:.1f}%")


def measure_memory(bench: Bench, pages: int) -> Iterator[Figure]:
    listing = bench.listing(pages)
    with peak_memory() as peaks:
        fanfold("print", listing, "-o", bench.folder / "listing.pdf", timeout=600)
    (bench.folder / "listing.pdf").unlink()
    yield memory_figure(f"memory, print, {pages:,} pages", peaks, at_most=48)

    server = bench.serve(CONFIG)
    with peak_memory() as peaks:
        through_server(server, listing).unlink()
    server.close()
    yield memory_figure(f"memory, server, {pages:,} pages", peaks, at_most=48)


def measure(bench: Bench) -> Iterator[Figure]:
    pages = bench.scaled(PAGES)
    yield from measure_time(bench, pages)
    yield from measure_memory(bench, pages)
    yield from measure_memory(bench, 10 * pages)

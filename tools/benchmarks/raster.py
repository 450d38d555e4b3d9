"""A listing to a raster-only IPP printer, beside pdftoppm on the same pages at 300 dpi."""

import subprocess
from collections.abc import Iterator

from harness import fanfold, need
from harness.peers import Eve

from . import Bench, Figure, memory_figure, peak_memory

PAGES = 200
DPI = 300


def measure(bench: Bench) -> Iterator[Figure]:
    pages = bench.scaled(PAGES)
    listing = bench.listing(pages)
    raster, plain = (bench.enter_context(Eve(bench.folder / name, formats)).start() for
                     name, formats in [("raster", "image/pwg-raster"), ("pdf", "application/pdf")])
    fanfold("print", listing, "--to", plain.uri)
    documents = plain.printed()

    def ours() -> None:
        fanfold("print", listing, "--to", raster.uri, "--param", f"RESOLUTION={DPI}", timeout=600)

    def theirs() -> None:
        for document in documents:
            subprocess.run([need("pdftoppm"), "-gray", "-r", str(DPI), document],
                           stdout=subprocess.DEVNULL, check=True)

    def tidy() -> None:
        for path in *raster.printed(), *(raster.folder / "spool").iterdir():
            path.unlink()

    reference, printed = bench.race(theirs, ours, tidy=tidy)
    assert sum(path.read_bytes().count(b"PwgRaster\0") for path in raster.printed()) == pages
    yield Figure("raster rate / pdftoppm", reference / printed, at_least=0.8,
                 detail=f"{pages / printed:.1f} / {pages / reference:.1f} pages a second; ours "
                        "include formatting, compression and the printer's replies")
    with peak_memory() as peaks:
        ours()
    yield memory_figure("memory, raster", {name: size for name, size in peaks.items()
                                           if name.startswith("fanfold")})

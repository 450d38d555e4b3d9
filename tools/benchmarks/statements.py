"""10,000 AFP statement pages with an overlay and inline fonts, beside the 1403's page rate."""

import itertools
import pathlib
import random
import string
from collections.abc import Iterator

from harness import afp, drawing, fanfold, pdf

from . import MB, Bench, Figure, memory_figure, peak_memory

PAGES = 10_000
CHARACTERS = string.ascii_letters + string.digits + ".,-/"
FONTS = [afp.font(charset=name, codepage="T1BANK") for name in ("C0TEXT", "C0FIGURE")]
PAYEES = """Alpine Bakery,Atlas Freight,Cedar Lumber,Delta Optical,Eagle Marine,Harbor Glass,\
Iron Works,Maple Dairy,North Quarry,Prairie Grain,River Paper,Union Steel""".split(",")


def resource_group(chance: random.Random) -> bytes:
    def dots(width: int, height: int) -> list[str]:
        return ["".join(chance.choices("#.", k=width)) for _ in range(height)]

    def charset() -> bytes:
        return afp.charset({each: dots(16, 24) for each in CHARACTERS}, advance=20)

    logo = afp.im_image(240, 240, afp.field("IRD", chance.randbytes(7200)), x=120, y=120)
    rules = [afp.at(120, y) + afp.control("DIR", 1800, 2) for y in range(690, 2500, 40)]
    form = afp.overlay(afp.include("IPS", "S1LOGO"),
                       afp.text(afp.at(480, 240, "Statement"), *rules),
                       fonts=FONTS)
    return afp.resources(
        T1BANK=afp.codepage({each: afp.ebcdic(each)[0] for each in " " + CHARACTERS}),
        C0TEXT=charset(), C0FIGURE=charset(), S1LOGO=afp.wrap("segment", "", logo), O1BANK=form,
        F1BANK=afp.formdef(afp.medium("BANK", afp.side(2, [1]), afp.side(2, [1]),
                                      overlays=["O1BANK"])))


def transactions(chance: random.Random) -> bytes:
    """45 lines of five fields, each placed by itself, in two fonts."""
    def line(y: int) -> bytes:
        return (afp.use(1)
                + afp.at(130, y, f"{chance.randint(1, 12):02}/{chance.randint(1, 28):02}")
                + afp.at(300, y, chance.choice(PAYEES)) + afp.use(2)
                + afp.at(800, y, f"{chance.randrange(10**16):016}")
                + afp.at(1300, y, f"{chance.randrange(10**6) / 100:10,.2f}")
                + afp.at(1650, y, f"{chance.randrange(10**7) / 100:10,.2f}"))

    return afp.text(*map(line, range(720, 2520, 40)))


def statements(bench: Bench, pages: int) -> pathlib.Path:
    """Two pages to an account. The transactions recur after 500 pages."""
    path = bench.folder / f"statements{pages}.afp"
    chance = random.Random(3800)
    bodies = itertools.cycle([transactions(chance) for _ in range(min(pages, 500))])
    begin, end = afp.records(afp.document())
    with open(path, "wb") as file:
        file.write(resource_group(chance) + begin)
        for account in range(pages // 2):
            sides = (afp.page(afp.label(f"Account {account:08}", 1300, 500), next(bodies),
                              fonts=FONTS)
                     for _ in range(2))
            file.write(afp.wrap("group", f"{account:08}", afp.invoke("IMM", "BANK"), *sides))
        file.write(end)
    return path


def measure(bench: Bench) -> Iterator[Figure]:
    pages = 2 * bench.scaled(PAGES // 2)
    source, listing = statements(bench, pages), bench.listing(pages)
    printed = bench.folder / "out.pdf"

    lines, sheets = bench.race(lambda: fanfold("print", listing, "-o", printed),
                               lambda: fanfold("print", source, "-o", printed),
                               tidy=lambda: printed.unlink(missing_ok=True))
    assert pdf.page_count(printed) == pages
    yield Figure("AFP / 1403 page rate", lines / sheets, at_least=0.25,
                 detail=f"{pages / sheets:,.0f} / {pages / lines:,.0f} pages a second, "
                        f"{printed.stat().st_size / MB:.1f} MB of PDF")

    kinds = [each.get("/Subtype") for each in drawing.objects(printed)]
    overlays, images, fonts = map(kinds.count, ("/Form", "/Image", "/Type3"))
    yield Figure("copies of each resource", max(overlays, images, fonts / len(FONTS)), at_most=1,
                 at_least=1, detail=f"{overlays} overlay, {images} image, {fonts} fonts")

    for count in pages, 5 * pages:
        source = statements(bench, count)
        with peak_memory() as peaks:
            fanfold("print", source, "-o", bench.folder / f"out{count}.pdf", timeout=600)
        yield memory_figure(f"memory, {count:,} pages", peaks, at_most=48)

"""More limits of input, forms, AFP and the PDF, each tried at its value and just past it."""

import io
import random

import pytest
from PIL import Image

from harness import afp, drawing, fanfold, pdf
from harness.afp import Printed, document, field, invoke, label, page, resources
from harness.caps import MIB
from harness.lineprint import LinePrinter
from test_limits import costly, padded, try_limit

pytestmark = pytest.mark.usefixtures("capped")


def afp_refusal(folder, data):
    printed = Printed(folder, data, check=False)
    (folder / "data.afp").unlink()
    assert printed.status in (0, 1), printed.messages
    return printed.messages if printed.status else None


def test_the_longest_fixed_length_that_is_detected(tmp_path):
    def said(lrecl):
        chance = random.Random(1)
        fields = [(chance.choice(["XYZ", "123"]), chance.randint(2, 9)) for _ in range(lrecl)]
        records = [" ".join(chance.choice(kind) * width for kind, width in fields)[:lrecl]
                   for _ in range(3)]
        (tmp_path / "data").write_bytes("".join(records).encode("cp037"))
        return fanfold("print", tmp_path / "data", "-o", tmp_path / "a.pdf", check=False).stderr

    assert "LRECL=8192" in said(8192)
    assert "--lrecl" in said(8209)


def test_the_columns_of_a_record(tmp_path):
    out = LinePrinter(tmp_path, "1403").text("A" + "\t" * (MIB // 8 - 1) + "1234567YZ\n")
    assert "1 character truncated" in out.said
    assert "".join("".join(pdf.texts(out.path)).split()) == "A1234567Y"


def test_the_largest_definition_file(tmp_path):
    printer = LinePrinter(tmp_path, "1403")
    printer.define("a.fcb", padded("FCB(BIG) LINES=12\n", 4 * MIB))
    assert pdf.sizes(printer.asa(["1A"], "--fcb", "BIG").path)[0][1] == 2 * 72


@costly
def test_the_largest_png(tmp_path):
    printer, png = LinePrinter(tmp_path, "1403"), io.BytesIO()
    Image.new("1", (8000, 8000)).save(png, "PNG")
    printer.define("wide.png", png.getvalue().ljust(64 * MIB, b"\0"))
    assert drawing.count(printer.asa(["1A"], "--overlay", "WIDE").path, "/Image") == 1


def test_the_size_of_a_pdf(tmp_path):
    try_limit(lambda n: "".join(drawing.script(tmp_path / "a.pdf", {"do": "room", "size": n}))
              or None, 10 ** 12, "limit of 1 TB")


@costly
@pytest.mark.parametrize("others, stored", [(8191, 1), (2 * 8192, 2)])
def test_resources_that_are_remembered(tmp_path, others, stored):
    def dots(*keys, width=1):
        return drawing.page(*(drawing.rule(0, 0, 1, 1, image=dict(
            key=str(key), format=drawing.MASK, width=width, height=1, data=b"\0")) for key in keys))

    logo = dots("logo", width=7)
    between = [dots(*range(start, min(start + 512, others))) for start in range(0, others, 512)]
    path = drawing.draw(tmp_path / "a.pdf", logo, *between, logo)
    assert sum(each.get("/Width") == 7 for each in drawing.objects(path)) == stored


def test_an_expanded_image(tmp_path):
    try_limit(lambda n: afp_refusal(tmp_path, document(page(afp.ioca((65535, n), b"\xFF", 0x82)))),
              32768, "the most is 256 MiB")


def with_large_characters(count, rows):
    """They share one bitmap, which has rows of 1 KiB."""
    letters = [chr(0x4E00 + n) for n in range(count)]
    small = afp.charset({letter: ["#"] for letter in letters})
    start, end = small.index(field("FNM", bytes(8 * count))[:6]), small.index(b"\xD3\x8C\x89") - 3
    large = (small[:start] + field("FNM", (afp.numbers(8191, rows - 1) + bytes(4)) * count)
             + afp.pieces("FNG", bytes(1024 * rows)) + small[end:])
    codes = afp.codepage({" ": 0x40} | {letter: 0x41 + n for n, letter in enumerate(letters)})
    fonts = [afp.font(charset="C0BIG", codepage="T1BIG")]
    return resources(C0BIG=large, T1BIG=codes) + document(page(afp.text(afp.use(1)), fonts=fonts))


@costly
def test_a_raster_font(tmp_path):
    try_limit(lambda n: afp_refusal(tmp_path, with_large_characters(1, n)), 1024, "than 1 MiB")
    try_limit(lambda n: afp_refusal(tmp_path, with_large_characters(n, 1024)), 64, "than 64 MiB")


def test_the_fonts_that_a_page_maps(tmp_path):
    def attempt(count):
        maps = [field("MCF", b"\0\2" * min(8192, count - done)) for done in range(0, count, 8192)]
        size = field("PGD", afp.UNITS, afp.numbers(*afp.LETTER, width=3), bytes(3))
        return afp_refusal(tmp_path, document(
            afp.wrap("page", "", afp.wrap("environment", "", *maps, size))))

    try_limit(attempt, 65536, "more than 65536 fonts")


def test_medium_maps_between_pages(tmp_path):
    def attempt(count):
        maps = [afp.medium(f"M{n}") for n in range(count)]
        return afp_refusal(tmp_path, resources(F1A=afp.formdef(afp.medium("A")))
                           + document(*maps, invoke("IMM", "M0"), page(label("A"))))

    try_limit(attempt, 8, "no medium map M0.*latest 8")


@costly
def test_the_inline_resources_in_force(tmp_path):
    def attempt(mebibytes):
        """Each group falls a little short of a MiB, with what is kept about its fields."""
        group = resources(O1A=afp.overlay(afp.pieces("NOP", bytes(MIB - 3000))))
        return afp_refusal(tmp_path, group * mebibytes + document(page(label("A"))))

    try_limit(attempt, 256, "256 MiB of them")

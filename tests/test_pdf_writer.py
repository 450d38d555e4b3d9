"""The PDF writer, given display lists, as poppler and qpdf see its output."""

import io
import itertools
import random
import re

import pytest
from PIL import Image, ImageChops, ImageStat

from harness import drawing, pdf, run
from harness.drawing import (FINISH, FLUSH, NEW, SANS, bookmark, count, draw, keyed, outline, page,
                             resume, rule, script, text)

BLACK, WHITE, RED, BLUE = (0, 0, 0), (255, 255, 255), (255, 0, 0), (0, 0, 255)
UNASSIGNED = "\u0378"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.pdf"


def ink(picture):
    """The box around all that is not white."""
    return picture.convert("L").point(lambda value: 255 * (value < 200)).getbbox()


def near(expected, by=0.05):
    return pytest.approx(expected, abs=by)


def lefts(path):
    return {word.text: word.left for word in pdf.words(path)[0]}


def test_all_of_ascii_reads_back(out):
    line = "".join(map(chr, range(33, 127)))
    draw(out, page(text(line, pitch=7.2), width=800))
    assert pdf.texts(out)[0].strip() == line


@pytest.mark.parametrize("font", [drawing.MONO, SANS, keyed(family="Nimbus Roman")])
@pytest.mark.parametrize("pitch", [4.8, 7.2])
@pytest.mark.parametrize("filler", ["WiWiWiWiW", "éΩЖ─╬⌘Wi€"])
def test_each_character_has_one_cell(out, font, pitch, filler):
    draw(out, page(text(f"{filler}   END", pitch=pitch, font=font, size=12)))
    assert "".join(pdf.texts(out)[0].split()) == f"{filler}END"
    assert pdf.words(out)[0][-1].right == near(10 + 15 * pitch)


def test_items_of_any_style_may_follow_one_another(out):
    styles = [dict(font=font, pitch=pitch, spacing=spacing, angle=angle, text=letter)
              for font in (drawing.MONO, SANS) for pitch, spacing in [(0, 1), (6, 0), (9, 0)]
              for angle in (0, 90) for letter in "eé"]
    items = [dict(style, x=20 + 30 * (n % 48), y=20 + 30 * (n // 48), size=12)
             for n, style in enumerate(itertools.chain(*itertools.product(styles, styles)))]
    draw(out, page(*items, width=1500, height=760))
    result = run("pdftotext", "-raw", out, "-")
    assert result.stderr == ""
    assert sorted("".join(result.stdout.split())) == sorted(item["text"] for item in items)


def test_indents_and_moves_do_not_drift(out):
    lines = [text(f"L{n}", x=10 + n % 7 * 7.2, y=12 * n + n // 9 * 5, pitch=7.2, column=n % 7 + 1)
             for n in range(1, 60)]
    draw(out, page(*lines, height=800))
    found = {word.text: (word.left, word.bottom) for word in pdf.words(out)[0]}
    descent = found["L1"][1] - 12
    for line in lines:
        assert found[line["text"]] == near((line["x"], line["y"] + descent))


@pytest.mark.parametrize("first", ["ab", "äb"])
def test_spacing_adds_to_the_fonts_advances(out, first):
    draw(out, page(text(f"{first} cd", font=SANS, size=20, spacing=1, word_spacing=30)))
    assert lefts(out)["cd"] == near(10 + (556 + 556 + 278) * 20 / 1000 + 3 + 30)


@pytest.mark.parametrize("font", [drawing.MONO, SANS])
def test_a_combining_mark_lies_in_its_cell(out, font):
    draw(out, page(text(" \u0302", y=50, font=font, size=40, pitch=24)))
    left, _, right, _ = ink(pdf.image(out))
    assert 34 <= left < right <= 59


@pytest.mark.parametrize("angle, box", [(0, (50, 50, 90, 60)), (90, (40, 50, 50, 90)),
                                        (180, (10, 40, 50, 50)), (270, (50, 10, 60, 50))])
def test_every_kind_of_item_turns_clockwise(out, angle, box):
    solid = keyed(format=drawing.GREY, width=1, height=1, data=b"\0")
    form = page(rule(0, 0, 20, 20), width=20, height=20)
    draw(out, page(rule(50, 50, 40, 10, angle=angle)),
         page(rule(50, 50, 40, 10, angle=angle, image=solid)),
         page(rule(50, 50, 40, 10, angle=angle, overlay=form)),
         page(text("HHHH", 50, 50, size=15, pitch=10, angle=angle)))
    for number in 1, 2, 3:
        assert ink(pdf.image(out, number)) == near(box, 1)
    # Text stands above its baseline, where the others hang below their corner.
    right, down = {0: (0, -10), 90: (10, 0), 180: (0, 10), 270: (-10, 0)}[angle]
    assert ink(pdf.image(out, 4)) == near(
        (box[0] + right, box[1] + down, box[2] + right, box[3] + down), 2)


def test_colour_and_text_state_stay_with_their_item(out):
    form = page(text("IN"), rule(100, 0, 10, 10))
    draw(out, page(text("█", y=50, colour=0xFF0000, pitch=20, size=30),
                   rule(50, 0, 10, 10, colour=0x0000FF), rule(0, 0, 200, 100, overlay=form)))
    picture = pdf.image(out)
    assert [picture.getpixel(at) for at in [(20, 45), (55, 5), (105, 5)]] == [RED, BLUE, BLACK]
    assert [word.right for word in pdf.words(out)[0] if word.text == "IN"] == [near(10 + 14.4)]


def test_decoration_is_seen_but_not_read(out):
    draw(out, page(text("DATA"), text("ornament é", y=50, decoration=True),
                   rule(0, 60, 200, 100, overlay=page(text("DRAFT")), decoration=True)))
    assert pdf.texts(out)[0].split() == ["DATA"]
    assert ink(pdf.image(out).crop((0, 35, 200, 55))) and ink(pdf.image(out).crop((0, 65, 200, 85)))


def test_fonts_are_embedded_subsets(out):
    bold = keyed(family="Liberation Serif", bold=True, italic=True)
    draw(out, page(text("plain é ⌘"), text("bold", y=50, font=bold)))
    rows = run("pdffonts", out).stdout.splitlines()[2:]
    assert all(re.match(r"[A-Z]{6}\+.* yes yes ", row) for row in rows)
    assert {row.split()[0][7:] for row in rows} >= {"LiberationMono", "LiberationSerif-BoldItalic"}
    assert out.stat().st_size < 40_000


def test_a_character_in_no_font_is_reported_and_can_be_found(out):
    said = script(out, NEW, page(text(f"a{UNASSIGNED}b", pitch=7.2)), FINISH)
    assert len(said) == 1 and "no installed font has U+0378" in said[0]
    assert pdf.texts(out)[0].strip() == f"a{UNASSIGNED}b"


def raster_font():
    block = dict(width=8, height=8, left=0, top=8, advance=10)
    return keyed(dots_per_em=10, glyphs=[
        dict(block, code=0xC1, unicode=ord("A"), bits=b"\xf0" * 4 + b"\x00" * 4),
        dict(block, code=ord("("), unicode=ord("ß"), bits=b"\x00" * 4 + b"\x0f" * 4),
        dict(block, code=13, unicode=ord("Z"), bits=b"\xff" * 8)])


def test_a_raster_font_is_drawn_from_its_bits_and_searchable(out):
    draw(out, page(text("AßZ", y=50, font=raster_font(), size=40, codes=b"\xc1(\r")))
    assert pdf.texts(out)[0].strip() == "AßZ"
    picture = pdf.image(out)
    assert ink(picture.crop((0, 0, 48, 100))) == near((10, 18, 26, 34), 1)
    assert ink(picture.crop((48, 0, 88, 100))) == near((18, 34, 34, 50), 1)
    assert ink(picture.crop((88, 0, 200, 100))) == near((2, 18, 34, 50), 1)


def corner(mode):
    """A white picture whose top left quarter is dark."""
    picture = Image.new("RGB", (36, 32), WHITE)
    picture.paste(BLACK if mode in ("1", "L") else RED, (0, 0, 18, 16))
    return picture.convert(mode)


def saved(picture, kind, **options):
    data = io.BytesIO()
    picture.save(data, kind, **options)
    return data.getvalue()


def fax(compression, **options):
    data = saved(ImageChops.invert(corner("L")).convert("1"), "TIFF", compression=compression,
                 **options)
    tags = Image.open(io.BytesIO(data)).tag_v2
    return data[tags[273][0]:][:tags[279][0]]


IMAGES = {
    "mask": (drawing.MASK, lambda: ImageChops.invert(corner("L")).convert("1").tobytes(), BLUE),
    "g4": (drawing.G4, lambda: fax("group4"), BLUE),
    "g3": (drawing.G3, lambda: fax("group3", tiffinfo={292: 1}), BLUE),
    "grey": (drawing.GREY, lambda: corner("L").tobytes(), BLACK),
    "rgb": (drawing.RGB, lambda: corner("RGB").tobytes(), RED),
    "cmyk": (drawing.CMYK, lambda: corner("CMYK").tobytes(), RED),
    "grey jpeg": (drawing.JPEG, lambda: saved(corner("L"), "JPEG"), BLACK),
    "jpeg": (drawing.JPEG, lambda: saved(corner("RGB"), "JPEG", progressive=True), RED),
    "cmyk jpeg": (drawing.JPEG, lambda: saved(corner("CMYK"), "JPEG"), RED),
    "bilevel png": (drawing.PNG, lambda: saved(corner("1"), "PNG"), BLACK),
    "palette png": (drawing.PNG, lambda: saved(corner("P"), "PNG"), RED),
}


@pytest.mark.parametrize("name", IMAGES)
def test_image_formats(out, name):
    kind, data, colour = IMAGES[name]
    image = keyed(format=kind, width=36, height=32, data=data())
    picture = pdf.image(draw(out, page(rule(20, 10, 72, 64, image=image, colour=0x0000FF))))
    assert ink(picture) == near((20, 10, 56, 42), 2)
    assert picture.getpixel((30, 20)) == near(colour, 40)


def test_a_png_keeps_its_transparency(out):
    picture = Image.new("RGBA", (2, 1), (0, 0, 0, 0))
    picture.putpixel((0, 0), (*RED, 255))
    image = keyed(format=drawing.PNG, data=saved(picture.resize((40, 20), Image.NEAREST), "PNG"))
    draw(out, page(rule(0, 0, 200, 100, colour=0x0000FF), rule(0, 0, 200, 100, image=image)))
    assert [pdf.image(out).getpixel(at) for at in [(20, 50), (180, 50)]] == [RED, BLUE]


@pytest.mark.parametrize("image, reason", [
    (keyed(format=drawing.RGB, width=2**31, height=2**31, data=b"abc"), "has only 3 bytes"),
    (keyed(format=drawing.JPEG, data=b"\xff\xd8\xff\xe0\x00\x00" * 9), "JPEG image is damaged"),
    (keyed(format=drawing.PNG, data=saved(corner("RGB"), "PNG")[:60]), "PNG image cannot be read"),
    (keyed(format=drawing.PDF, path=__file__, page=1), "the PDF cannot be read"),
])
def test_a_bad_image_costs_only_its_page(out, image, reason):
    bad = page(text("é LOST-1"), rule(0, 0, 9, 9, image=image), bookmark="lost")
    said = script(out, NEW, page(text("PAGE-1")), bad, page(text("é PAGE-2")), FINISH)
    assert len(said) == 1 and reason in said[0]
    pdf.check(out)
    assert (pdf.labels(out), outline(out)) == (["PAGE-1", "PAGE-2"], [])


def foreign_pdf(path, entries=""):
    """Two pages that inherit a font and boxes off the origin, and a field that is filled in."""
    def stream(entries, data):
        return f"<<{entries}/Length {len(data)}>>stream\n{data}\nendstream"

    field = "<</Subtype/Widget/F %d/Rect[%d 60 %d 80]/AP<</N 7 0 R>>/P 3 0 R>>"
    parts = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Count 2/Kids[3 0 R 4 0 R]/MediaBox[0 0 300 300]/CropBox[20 40 220 140]"
        f"/Resources<</Font<</F#201 6 0 R>>>>{entries}>>",
        f"<</Type/Page/Parent 2 0 R/Contents 5 0 R/Annots[{field % (4, 150, 190)}"
        f"{field % (0, 100, 140)}]>>",
        "<</Type/Page/Parent 2 0 R/Contents[5 0 R]>>",
        stream("", "1 0 0 rg 20 120 40 20 re f BT/F#201 12 Tf 70 100 Td(FOREIGN)Tj ET"),
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
        stream("/Subtype/Form/BBox[0 0 10 10]", "0 0 1 rg 0 0 10 10 re f")]
    body = "".join(f"{n} 0 obj\n{part}\nendobj\n" for n, part in enumerate(parts, 1))
    path.write_text(f"%PDF-1.4\n{body}trailer<</Root 1 0 R/Size 8>>\n")
    run("qpdf", "--warning-exit-0", "--encrypt", "", "owner", "256", "--", "--replace-input", path)
    return path


@pytest.mark.parametrize("angle", [0, 90, 180, -90])
def test_a_pdf_page_is_copied_upright_with_its_printing_fields(out, tmp_path, angle):
    source = foreign_pdf(tmp_path / "in.pdf", f"/Rotate {angle}")
    width, height = (100, 200) if angle % 180 else (200, 100)
    draw(out, *[page(rule(0, 0, width, height,
                          image=dict(key="in", format=drawing.PDF, path=str(source), page=number)),
                     width=width, height=height) for number in (1, 2)])
    picture = pdf.image(out).rotate(angle, expand=True)
    assert [picture.getpixel(at) for at in [(20, 10), (150, 70), (100, 70)]] == [RED, BLUE, WHITE]
    assert [each.split() for each in pdf.texts(out)] == [["FOREIGN"]] * 2
    assert count(out, "/Type1") == 1


@pytest.mark.parametrize("sheet, size, box", [
    (dict(width=400, height=300), (400, 300), (0, 50, 400, 250)),
    (dict(width=400, height=300, shrink_only=True), (400, 300), (100, 100, 300, 200)),
    (dict(width=100, height=140, left=10, top=10, right=10, bottom=30), (100, 140),
     (25, 10, 75, 110)),
    (dict(width=100, height=140, upright=True), (140, 100), (0, 15, 140, 85)),
])
def test_a_page_is_fitted_to_its_sheet(out, sheet, size, box):
    draw(out, page(rule(0, 0, 200, 100), sheet=sheet))
    assert pdf.sizes(out) == [size]
    assert ink(pdf.image(out)) == near(box, 1)


@pytest.mark.parametrize("paper, channel", [(1, 1), (2, 2)])
def test_bar_paper_is_drawn_once_and_has_no_text(out, paper, channel):
    draw(out, *[page(width=1071, height=792, paper=paper)] * 3)
    assert count(out, "/Form") == 1 and "".join(pdf.texts(out)).strip() == ""
    picture = pdf.image(out, 3)
    for bar in range(22):
        colour = picture.getpixel((500, 36 * bar + 18))
        assert colour == WHITE if bar % 2 else colour[channel] == max(colour) > min(colour)
        for x in 18, 1071 - 18:
            hole, between = (picture.getpixel((x, 36 * bar + y)) for y in (18, 9))
            assert hole != WHITE == between
    # Nothing darker than a bar's edge lies under the 132 columns.
    assert ImageStat.Stat(picture.crop((60, 2, 1011, 790)).convert("L")).extrema[0][0] > 160


def test_bookmarks_nest_under_their_section(out):
    draw(out, page(bookmark("a"), bookmark("deep", 5), bookmark("b"), bookmark="One (1)"),
         page(bookmark("b1", 1)), page(bookmark="Zwölf 😀"))
    assert outline(out) == [
        ("One (1)", 1, [("a", 1, [("deep", 1, [])]), ("b", 1, [("b1", 2, [])])]),
        ("Zwölf 😀", 3, [])]


def statements(first, last):
    """Pages that use every kind of thing that a resumed writer must remember."""
    logo = keyed(format=drawing.GREY, width=1, height=1, data=b"\x80")
    form = page(text("FORM é", y=90), rule(150, 0, 9, 9, image=logo))
    return [page(text(f"PAGE-{n} {chr(0x410 + n % 60)}"), rule(0, 0, 200, 100, overlay=form),
                 text("A", y=50, font=raster_font(), codes=b"\xc1"),
                 *[bookmark(f"item {n}")] * (n % 20 == 0),
                 **{"bookmark": f"part {n}"} if n % 100 == 1 else {})
            for n in range(first, last + 1)]


@pytest.mark.parametrize("kept", [0, 256, 257])
def test_a_resumed_file_is_the_same_as_one_written_at_once(out, tmp_path, kept):
    whole = draw(tmp_path / "whole.pdf", *statements(1, 265))
    assert script(out, NEW, *statements(1, 260), FINISH if kept % 2 else FLUSH) == []
    assert script(out, resume(kept), *statements(kept + 1, 265), FINISH) == []
    pdf.check(out)
    assert pdf.labels(out) == [f"PAGE-{n}" for n in range(1, 266)]
    assert (pdf.texts(out), outline(out)) == (pdf.texts(whole), outline(whole))
    assert out.stat().st_size == whole.stat().st_size
    assert [count(out, kind) for kind in ("/Image", "/Form", "/Type3", "/TrueType")] == [1] * 4


@pytest.mark.parametrize("seed", range(6))
def test_a_torn_file_keeps_the_pages_before_the_tear(out, seed):
    script(out, NEW, *statements(1, 30), FLUSH)
    data = out.read_bytes()
    ends = [match.end() for match in re.finditer(rb"%=[0-9A-F]{8}\n", data)]
    chance = random.Random(seed)
    tear = chance.randrange(ends[1], len(data) - 64)
    damage = [b"", bytes(64) + data[tear + 64:], chance.randbytes(64) + data[tear + 64:]][seed % 3]
    out.write_bytes(data[:tear] + damage)
    assert script(out, resume(1000), FINISH) == []
    pdf.check(out)
    assert pdf.labels(out) == [f"PAGE-{n}" for n in range(1, sum(end <= tear for end in ends))]

"""AFP documents: structured fields, text, fonts and bookmarks."""

import pytest
from pytest import approx

from harness import afp, drawing, pdf
from harness.afp import (Printed, at, control, document, field, font, label, page, resources, text,
                         use)

SMALL = dict(size=(960, 720))
ELL = ["#..........."] * 16 + ["############"] * 4
BLOCK = ["#" * 20] * 30
RASTER = dict(C0TEST=afp.charset({"L": ELL, "é": BLOCK}),
              T1TEST=afp.codepage({" ": 9, "L": 1, "é": 2, "x": 3}))
RASTER_FONT = font(charset="C0TEST", codepage="T1TEST")


def one_page(folder, *parts, inline=b"", **options):
    return Printed(folder, inline + document(page(*parts, **SMALL, **options)))


def test_every_kind_of_move(tmp_path):
    printed = one_page(tmp_path, text(
        at(48, 80, "ONE"), control("RMI", 48), "TWO", control("RMB", 80), control("RMI", -96),
        "THREE",
        control("SIM", 96), control("SBI", 64), control("BLN"), "FOUR",
        control("SVI", 72), " FIVE", control("BLN"), control("RPS", 5, "AB"),
        control("TBM", b"\3\0", 40), " UP", control("TBM", b"\1"), " ", control("TRN", "LEVEL")))
    assert printed.places() == [{
        "ONE": (48, 80), "TWO": (168, 80), "THREE": (144, 160), "FOUR": (96, 224),
        "FIVE": (264, 224), "ABABA": (96, 288), "UP": (288, 248), "LEVEL": (408, 288)}]
    assert printed.sizes() == [(960, 720)]


def test_adjustment_between_characters(tmp_path):
    printed = one_page(tmp_path, text(at(48, 80), control("SIA", 48), "AB", control("SIA", 0), "C"))
    assert printed.places() == [{"A": (48, 80), "B": (120, 80), "C": (192, 80)}]


def test_text_that_is_cut_at_every_byte(tmp_path):
    chained = bytes.fromhex("2BD3 04C7 0030 04D3 0050 05DA") + afp.ebcdic("ONE")
    printed = one_page(tmp_path, text(chained, at(96, 160, "TWO"), cut=1))
    assert printed.places() == [{"ONE": (48, 80), "TWO": (96, 160)}]


def test_extension_padding_and_continuation(tmp_path):
    data = at(48, 80, "WHOLE")
    printed = one_page(tmp_path, afp.wrap(
        "text", "", field("PTX", b"\3\0\0", data[:5], b"\0\0\3", flags=0xA8),
        field("PTX", data[5:], b"\0\0\4\0", flags=0x08)))
    assert printed.places() == [{"WHOLE": (48, 80)}]


def test_initial_conditions(tmp_path):
    printed = one_page(tmp_path, text("FIRST"), text(control("BLN"), "SECOND"),
                       initial=at(48, 80) + control("SBI", 96) + control("SIM", 72))
    assert printed.places() == [{"FIRST": (48, 80), "SECOND": (72, 176)}]


def test_the_four_orientations(tmp_path):
    """Each L starts 100 along I and 200 along B, from that orientation's own corner."""
    turns = [control("STO", afp.angle(i), afp.angle(i + 90)) + at(100, 200, b"\1\1")
             for i in (0, 90, 180, 270)]
    printed = Printed(tmp_path, resources(**RASTER) + document(
        *(page(text(turn), fonts=[RASTER_FONT], **SMALL) for turn in turns)))
    expected = [(102, 180, 138, 200), (760, 102, 780, 138), (822, 520, 858, 540),
                (180, 582, 200, 618)]
    for number, box in enumerate(expected, 1):
        assert printed.ink(number) == approx(box, abs=1.5)
    assert printed.words() == [["LL"]] * 4


def test_rules_and_colours(tmp_path):
    rgb = control("SEC", b"\0\1", bytes(4), b"\x08\x08\x08\0\x10\x80\xF0")
    cmyk = control("SEC", b"\0\4", bytes(4), b"\x08\x08\x08\x08\xFF\0\xFF\0")
    printed = one_page(tmp_path, text(
        at(100, 100), control("STC", 2), control("DIR", 200, 20, b"\0"),
        at(500, 300), rgb, control("DBR", -100, -30, b"\0"),
        at(100, 500), cmyk, control("DIR", 50, 50)))
    assert printed.ink(within=(0, 0, 400, 400)) == approx((100, 100, 300, 120), abs=1)
    assert printed.ink(within=(400, 0, 960, 400)) == approx((470, 200, 500, 300), abs=1)
    image = printed.image()
    assert [image.getpixel(each) for each in ((200, 110), (485, 250), (125, 525))] == [
        (255, 0, 0), (16, 128, 240), (0, 255, 0)]


@pytest.mark.parametrize("flags, marked", [(1, "#####"), (2, "#.###"), (8, "###.#"), (0, ".....")])
def test_underscore_leaves_out_the_gaps_it_is_told_to(tmp_path, flags, marked):
    printed = one_page(tmp_path, text(at(48, 80), control("USC", bytes([flags])), "A B",
                                      control("RMI", 24), "C"))
    under = printed.image().convert("L")
    assert "".join(".#"[under.crop((x, 82, x + 1, 88)).getextrema()[0] < 128]
                   for x in range(60, 180, 24)) == marked


def test_overstrike_is_ink_but_not_text(tmp_path):
    printed = one_page(tmp_path, text(at(100, 100), control("OVS", b"\1\0\2"), b"\1\1"),
                       inline=resources(**RASTER), fonts=[RASTER_FONT])
    assert printed.words() == [["LL"]]
    assert printed.ink() == approx((102, 70, 146, 100), abs=1.5)


def test_a_raster_font_is_drawn_from_its_bitmaps_and_can_be_searched(tmp_path):
    printed = Printed(tmp_path, document(page(text(at(100, 100, b"\1\2\x09\2\3")), **SMALL,
                                              fonts=[font("X0TEST")])),
                      X0TEST=afp.coded_font("C0TEST", "T1TEST"), **RASTER)
    assert printed.words() == [["Lé", "é"]]
    assert printed.ink() == approx((102, 70, 194, 100), abs=1.5)
    assert printed.ink(within=(0, 0, 124, 94)) == approx((102, 80, 103, 94), abs=1.5)
    assert printed.says("page 1: characters that font X0TEST lacks print as blanks")


def test_an_inline_font_goes_before_the_librarys(tmp_path):
    printed = Printed(tmp_path, resources(C0TEST=afp.charset({"L": BLOCK})) + document(
        page(text(at(100, 100, b"\1")), fonts=[RASTER_FONT], **SMALL)), **RASTER)
    assert printed.ink() == approx((102, 70, 122, 100), abs=1.5)


def test_stand_ins_keep_family_weight_size_and_advance(tmp_path):
    fonts = [font(charset="C0H400B0"), font("X0N5100C"), font(charset="C0D0GT15"),
             font(charset="CZ4200", twips=400), font(charset="CZWIDE", twips=200)]
    outline = afp.charset({"i": ["#"]}, advance=400, typeface="HELVETICA", outline=True)
    words = "Helm", "Time", "Gothic", "Code", "iiii"
    printed = one_page(tmp_path,
                       text(*(use(n) + at(48, 100 * n, word) for n, word in enumerate(words, 1)),
                            " END"), inline=resources(CZWIDE=outline), fonts=fonts)
    widths = {word: box.right - box.left for word, box in printed.boxes().items()}
    em = 240 / 72 / 1000  # Adobe's metrics for Helvetica-Bold, Times-BoldItalic and Courier
    assert widths["Helm"] == approx((722 + 556 + 278 + 889) * 12 * em, abs=1)
    assert widths["Time"] == approx((611 + 278 + 778 + 444) * 10 * em, abs=1)
    assert widths["Gothic"] == approx(6 * 16, abs=1)
    assert widths["Code"] == approx(4 * 600 * 20 * em, abs=1)
    assert printed.boxes()["END"].left == approx(48 + 5 * 400 * 10 * em, abs=1)
    faces = " ".join(each.get("/BaseFont", "") for each in drawing.objects(printed.path))
    assert "LiberationSans-Bold" in faces and "LiberationSerif-BoldItalic" in faces
    assert "font" not in printed.messages


def test_a_font_that_nobody_knows_is_reported_until_it_is_mapped(tmp_path):
    data = document(page(text(at(48, 80, b"Ours")), **SMALL,
                         fonts=[font(charset="C0OURS", codepage="T1OURS")]))
    printed = Printed(tmp_path, data)
    assert printed.says("code page T1OURS is in no library")
    assert printed.says("font C0OURS is in no")

    rules = ("\ufefffont(C0OUR*) FAMILY='Liberation Mono',\r\n PITCH=5\r\n"
             "CODEPAGE(T1OURS) ENCODING=1252")
    printed = Printed(tmp_path, data, **{"site.fontmap": rules.encode()})
    assert printed.boxes()["Ours"].right == approx(48 + 4 * 48, abs=1)
    assert not printed.says("OURS")

    printed = Printed(tmp_path, data, check=False, **{"site.fontmap": b"\nFONT(A) SIZE=big"})
    assert printed.status == 1 and printed.says("site.fontmap:2: SIZE: give a number")


def test_the_old_font_map_and_an_ascii_code_page(tmp_path):
    group = b"\1\0\0\0" + b"\xFF" * 8 + afp.name("T1001252") + afp.name("C0H200B0")
    environment = afp.wrap("environment", "", field("MCF1", b"\x1C\0\0\0", group),
                           field("PGD", afp.UNITS, afp.numbers(960, 720, width=3)))
    data = document(afp.wrap("page", "", environment, text(at(48, 80, "5€ café".encode("cp1252")))))
    assert Printed(tmp_path, data).words() == [["5€", "café"]]


def test_variable_records_print_as_the_plain_stream_does(tmp_path):
    data = afp.duplex_document(4)
    assert Printed(tmp_path, afp.stream(data)).places() == Printed(tmp_path, data).places()
    assert pdf.labels(tmp_path / "data.pdf") == [f"PAGE-{n}" for n in range(1, 5)]


def test_groups_and_tags_become_bookmarks(tmp_path):
    inner = afp.wrap("group", "INNER", page(label("C"), afp.tag("KIND", "Überweisung"), **SMALL))
    printed = Printed(tmp_path, document(
        afp.wrap("group", "FIRST", afp.tag("ACCOUNT", "0013"), page(label("A"), **SMALL)),
        afp.wrap("group", "SECOND", page(label("B"), **SMALL), inner)))
    assert drawing.outline(printed.path)[-1][2] == [
        ("FIRST", 1, [("ACCOUNT: 0013", 1, [])]),
        ("SECOND", 2, [("INNER", 3, [("KIND: Überweisung", 3, [])])])]


def test_what_is_not_drawn_is_reported_with_its_pages(tmp_path):
    bar_code = afp.wrap("bar_code", "")
    printed = Printed(tmp_path, resources(O1ART=afp.overlay(afp.wrap("graphics", ""))) + document(
        page(bar_code, **SMALL),
        page(afp.include("IPO", "O1ART"), text(at(900, 100, "ABCDEF"), control("GLC")), **SMALL),
        page(bar_code, afp.include("IPO", "O1ART"),
             afp.wrap("container", "", field("OCD", b"II*\0")),
             **SMALL)), "--copies", "2")
    assert printed.says(r"pages 1, 3: a bar code \(BCOCA\) is not drawn \(2 in all\); see record")
    assert printed.says(r"pages 2, 3: a graphics object \(GOCA\) is not drawn")
    assert printed.says("page 3: an object container that is no JPEG, PNG or PDF is not drawn")
    assert printed.says(r"page 2: characters fall outside the sheet \(3 in all\)")
    assert printed.says("page 2: text control X'6C'")


def test_each_print_file_has_its_own_resources(tmp_path):
    def print_file(word):
        return resources(O1SAME=afp.overlay(label(word))) + document(
            page(afp.include("IPO", "O1SAME"), **SMALL))

    own = afp.wrap("page", "", resources(O1SAME=afp.overlay(label("OWN"))),
                   afp.environment(**SMALL),
                   afp.include("IPO", "O1SAME"))
    printed = Printed(tmp_path, print_file("ONE") + print_file("TWO") + document(
        own, page(afp.include("IPO", "O1SAME"), **SMALL)))
    assert printed.words() == [["ONE"], ["TWO"], ["OWN"], ["TWO"]]
    assert set(printed.sizes()) == {(960, 720)}


def test_turned_characters_of_a_stand_in_stand_across_their_baseline(tmp_path):
    printed = one_page(tmp_path, text(at(100, 100, "II")),
                       fonts=[font(charset="C0H200N0", turn=90)])
    left, top, right, bottom = printed.ink()
    assert (top + bottom) / 2 == approx(100, abs=1) and bottom - top < 12
    assert left > 100 and right - left == approx(80 + 0.69 * 80, abs=2)


def test_cielab_colours(tmp_path):
    """The published D50 values of sRGB's red, of its blue, and of a middle grey."""
    colours = {(54.29, 81, 70): (255, 0, 0), (29.57, 68, -112): (0, 0, 255), (50, 0, 0): (119,) * 3}
    image = one_page(tmp_path, text(*(
        at(100 * n, 100) + control("SEC", b"\0\x08", bytes(4), b"\x08\x08\x08\0",
                                   afp.numbers(round(light * 2.55), a, b, width=1))
        + control("DIR", 50, 50) for n, (light, a, b) in enumerate(colours)))).image()
    for n, expected in enumerate(colours.values()):
        assert image.getpixel((100 * n + 25, 125)) == approx(expected, abs=5)


@pytest.mark.parametrize("codepage, encoding", [("T1001208", "utf-8"), ("T1001200", "utf-16-be")])
def test_unicode_fonts_cut_at_any_byte(tmp_path, codepage, encoding):
    words = "Жук Ωμέγα €5".encode(encoding)
    fonts = [font(charset="C0H200B0", codepage=codepage)]
    printed = Printed(tmp_path, document(
        *(page(text(use(1), at(240, 240, words), cut=cut), fonts=fonts) for cut in (30000, 1)),
        page(text(use(1), at(240, 240, words, b"\xFF")), fonts=fonts)))
    assert printed.words()[:2] == [["Ωμέγα", "Жук", "€5"]] * 2
    assert printed.says("page 3: (bytes are not valid in UTF-8|characters that font C0H200B0)")

"""The 3800 in line mode."""

import struct

import pytest
from PIL import Image

from harness import afp, drawing, pdf
from harness.lineprint import LEFT, LinePrinter, column, numbered

TOP = 36


@pytest.fixture
def printer(tmp_path):
    return LinePrinter(tmp_path, "3800")


def page_words(out):
    return [text.split() for text in pdf.texts(out.path)]


@pytest.mark.parametrize("lpi", [6, 8, 10, 12])
def test_half_an_inch_at_each_end_is_not_printed(printer, lpi):
    out = printer.asa([" " + word for word in numbered(10 * lpi + 1)], "--fcb", lpi)
    assert out.grid(lpi=lpi, top=TOP) == [column(*enumerate(numbered(10 * lpi), 1)),
                                          column((1, f"L{10 * lpi + 1}"))]


def test_std2_begins_on_the_first_printable_line(printer):
    out = printer.asa(["1A", "2B", "9C"], "--fcb", "STD2")
    assert out.grid(top=TOP) == [column((1, "A"), (7, "B"), (60, "C"))]


@pytest.mark.parametrize("name, content", [
    ("mix.fcb", "FCB LPI=((6,1),(8,4),(10,5),(12,2)),SIZE=35,CH1=1,CH2=6,CH3=11,CH4=13"),
    ("FCB3MIX", b"MIX \0\0\0\x19" + bytes([0, 0, 0, 1, *[0x10] * 4, 0x22, *[0x20] * 4, 0x33, 0x30,
                                           4, *[0] * 9])),
], ids=["text", "member"])
def test_spacings_mix_on_a_page(printer, name, content):
    printer.define(name, content)
    out = printer.asa(["1A", " B", "2C", "3D", " E", "4F"], "--fcb", "MIX")
    assert pdf.sizes(out.path) == [(14.875 * 72, 3.5 * 72)]
    words = out.words()
    for text, top, height in [("A", 36, 12), ("B", 48, 9), ("C", 84, 7.2), ("D", 120, 6),
                              ("E", 126, 6), ("F", 132, 12)]:
        middle = (words[text].top + words[text].bottom) / 2
        assert middle == pytest.approx(top + height / 2, abs=1), text


@pytest.mark.parametrize("chars, pitch, positions", [("GT10", 10, 136), ("GT12", 12, 163),
                                                     ("DUMP", 15, 204), ("GT20", 20, 272)])
def test_pitches_and_their_longest_lines(printer, chars, pitch, positions):
    out = printer.asa([" A" + " " * (positions - 2) + "YZ"], "--chars", chars, "--overflow", "wrap")
    assert out.grid(pitch=pitch, top=TOP) == [{(1, 1): "A", (1, positions): "Y", (2, 1): "Z"}]


def test_trc_picks_the_face_and_merges_lines(printer):
    out = printer.asa([" 0PLAIN", "+1      BOLD", "+2" + " " * 24 + "ITALIC", " 3SERIF", " 7PAST"],
                      "--chars", "GT10,GB10,GI12,ST10", "--trc", "yes")
    assert out.grid(top=TOP) == [{(1, 1): "PLAIN", (1, 7): "BOLD", (1, 21): "ITALIC",
                                  (2, 1): "SERIF", (3, 1): "PAST"}]
    assert out.fonts() == {"PLAIN": "DejaVuSansMono", "BOLD": "DejaVuSansMono-Bold",
                           "ITALIC": "DejaVuSansMono-Oblique", "SERIF": "LiberationMono",
                           "PAST": "DejaVuSansMono"}
    assert "1 record with a TRC past the last of CHARS" in out.said


def test_folded_upper_case_underscored_and_rules(printer):
    out = printer.asa([" 0Fold", " 1Upper", " 2TWO WORDS", " 3+-|"], "--chars",
                      "GF10,GS10,GU10,FM10", "--trc", "yes")
    assert page_words(out) == [["FOLD", "U", "TWO", "WORDS", "┼─│"]]
    assert "4 characters left blank by a data check" in out.said
    assert out.ink(LEFT + 3 * 7.2, TOP + 34.5, LEFT + 4 * 7.2, TOP + 36) > 0.25


def test_ocr_faces(printer):
    fonts = printer.asa([" 0111", " 1222"], "--chars", "AOA,BOA", "--trc", "yes").fonts()
    assert fonts["111"].startswith("OCRA") and fonts["222"].startswith("OCRB")


def test_ucs_names_the_table_when_chars_does_not(printer):
    assert printer.asa([" a  b"], "--ucs", "GF15").grid(pitch=15, top=TOP) == [
        {(1, 1): "A", (1, 4): "B"}]


def test_a_table_of_ones_own(printer):
    printer.define("site.chars", "CHARS(WIDE) PITCH=5,SIZE=12,FAMILY='Liberation Mono',BOLD=YES")
    out = printer.asa([" AB CD"], "--chars", "WIDE")
    assert out.grid(pitch=5, top=TOP) == [{(1, 1): "AB", (1, 4): "CD"}]
    assert out.fonts()["AB"] == "LiberationMono-Bold"
    assert "unknown CHARS table NONE: use one of AOA," in printer.refusal("--chars", "GT10,NONE")


def test_copy_groups(printer):
    out = printer.asa(["1A", "1B", "1C"], "--copies", "9,(1,2)")
    assert page_words(out) == [[word] for word in "ABCAABBCC"]


def test_copy_groups_repeat_both_sides_of_a_sheet(printer):
    out = printer.asa(["1A", "1B", "1C"], "--copies", "1,(2)", "--duplex", "normal")
    assert page_words(out) == [["A"], ["B"], ["A"], ["B"], ["C"], [], ["C"], []]


def segment(*numbers, text):
    return bytes([*numbers, len(text)]) + text.encode("cp037")


SEGMENTS = segment(1, 1, 3, 1, 5, text="ORIGINAL") + segment(2, 2, 1, 2, 6, text=" X  ")


@pytest.mark.parametrize("name, content", [
    ("site.copymod", "COPYMOD(PART) COPIES=1,LINES=3,POS=5,TEXT='ORIGINAL'\n"
                     "COPYMOD(PART) COPIES=(2,2),LINES=(1,2),POS=6,TEXT=((1C,' X'),(2C,' '))\n"),
    ("MOD1PART", b"PART\0\0" + struct.pack(">H", len(SEGMENTS)) + SEGMENTS),
], ids=["text", "member"])
def test_modify_replaces_the_data_on_its_copies(printer, name, content):
    printer.define(name, content)
    out = printer.asa(["1BOLT 1.25 EACH", " NUTS", "0END"], "--copies", "1,(3,1)", "--chars",
                      "GT10,GB10", "--modify", "PART,1")
    fixed = {(1, 1): "BOLT", (1, 11): "EACH", (2, 1): "NUTS", (4, 1): "END"}
    priced, hidden = fixed | {(1, 6): "1.25"}, fixed | {(1, 7): "X", (2, 7): "X"}
    assert out.grid(top=TOP) == [priced | {(3, 5): "ORIGINAL"}, hidden, hidden, priced]
    assert "Bold" in out.fonts()["ORIGINAL"]


def test_a_bad_modification_is_named(printer):
    printer.define("a.copymod", "COPYMOD(LOW) LINES=61,TEXT='X'\nCOPYMOD(FAR) POS=136,TEXT='XY'")
    printer.define("MOD1CUT", b"CUT \0\0\0\x07" + SEGMENTS[:7])
    assert "a.copymod:1: it begins on line 61" in printer.refusal("--modify", "LOW")
    assert "a.copymod:2: its text at position 136" in printer.refusal("--modify", "FAR")
    assert "cut off" in printer.refusal("--modify", "CUT")
    assert "use one of CUT, FAR, LOW" in printer.refusal("--modify", "GONE")


@pytest.mark.parametrize("flash, flashed", [("FORM", 3), ("FORM,2", 2), ("FORM,0", 0), ("NONE", 0)])
def test_flash_is_on_the_first_copies(printer, flash, flashed):
    drawing.draw(printer.resources / "form.pdf", drawing.page(drawing.text("LETTERHEAD", 100, 20)))
    out = printer.asa(["1A"], "--flash", flash, "--copies", "1,(1,2)")
    assert page_words(out) == [["LETTERHEAD", "A"]] * flashed + [["A"]] * (3 - flashed)
    if flashed:
        assert out.words()["LETTERHEAD"].left == pytest.approx(100, abs=0.1)


def test_an_afp_overlay_is_a_flash_with_the_segments_that_it_includes(printer):
    printer.define("O1HEAD", afp.overlay(afp.label("LETTERHEAD", 1200, 100),
                                         afp.include("IPS", "S1BOX", 2400, 240), size=(3570, 2640)))
    printer.define("S1BOX", afp.wrap("segment", "", afp.ioca((80, 80), b"\xFF" * 800)))
    out = printer.asa(["1A"], "--flash", "HEAD,1", "--copies", "2")
    assert page_words(out) == [["LETTERHEAD", "A"], ["A"]]
    assert out.words()["LETTERHEAD"].left == pytest.approx(360, abs=0.1)
    assert [out.ink(722, 74, 742, 94, page, 36) for page in (1, 2)] == [1, 0]


def test_a_flash_is_stored_once_and_spares_the_separators(printer):
    Image.new("RGB", (119, 88), "black").save(printer.resources / "DARK.PNG")
    out = printer.asa(["1A", "1B"], "--flash", "DARK", "--separators")
    last = pdf.page_count(out.path)
    assert drawing.count(out.path, "/Image") == 1
    assert [out.ink(0, 770, 1060, 780, page, 18) for page in (1, last - 1, last)] == [0, 1, 0]


def test_copy_marks_and_the_form_mark(serve):
    server = serve("PRT1 DRIVER=3800,CLASS=A,OUTDIR={outdir},SEP=YES,COPYMARK=JOB,MARK=YES")

    def edge(path, page):
        """The lengths of the dark stretches along the top edge."""
        image = pdf.image(path, page).convert("L")
        row = "".join("#" if image.getpixel((x, 4)) < 128 else " " for x in range(image.width))
        return [len(mark) for mark in row.split()]

    first, second = [server.wait_for_pdf(server.submit("--cc", "asa", input="1A\n1B\n"))
                     for _ in range(2)]
    marks = edge(first, 2)
    assert marks and edge(first, 3) == marks and edge(second, 2) not in ([], marks)
    assert max(edge(first, pdf.page_count(first))) > 500 > max(edge(first, 1))

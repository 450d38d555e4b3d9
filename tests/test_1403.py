"""The 1403: where text lands, and what is said when it cannot. Channel stops are those of JES2's
FCBs and SYS1.IMAGELIB."""

import pytest
from PIL import Image

from harness import ROOT, drawing, fanfold, forms, pdf
from harness.lineprint import LEFT, LinePrinter, column, numbered


@pytest.fixture
def printer(tmp_path):
    return LinePrinter(tmp_path, "1403")


def machine(*commands):
    return forms.rdw([bytes([code]) + text.encode("cp037") for code, text in commands])


def lines(words):
    return "".join(word + "\n" for word in words)


def test_the_sample_listing(tmp_path):
    out = tmp_path / "payroll.pdf"
    said = fanfold("print", ROOT / "examples" / "payroll.txt", "-o", out).stderr
    pdf.check(out)
    assert pdf.sizes(out) == [(14.875 * 72, 11 * 72)] * 4
    for number, page in enumerate(pdf.grid(out), 1):
        assert (page[2, 1], page[2, 124], page[2, 132]) == ("PAY410-01", "PAGE", str(number))
        assert page[6, 1] == "ACCOUNT"
    assert "in record" not in said


# ---- Motion ----

@pytest.mark.parametrize("control, line", [(" ", 1), ("+", 1), ("1", 1), ("0", 2), ("-", 3)])
def test_the_first_record(printer, control, line):
    assert printer.asa([control + "A", " B"]).pages == [column((line, "A"), (line + 1, "B"))]


@pytest.mark.parametrize("fcb, lpi, stops", [
    ("6", 6, [1, 7, 13, 19, 25, 31, 37, 43, 63, 49, 55, 61]),
    ("8", 8, [1, 9, 17, 25, 33, 41, 49, 57, 84, 65, 73, 81]),
    ("STD2", 6, [4, 10, 16, 22, 28, 34, 40, 46, 66, 52, 58, 64]),
])
def test_every_channel(printer, fcb, lpi, stops):
    out = printer.asa([f"{code}CH{code}" for code in "12345678ABC9"], "--fcb", fcb)
    assert out.grid(lpi=lpi) == [column(*[(line, f"CH{n:X}") for n, line in enumerate(stops, 1)])]


def test_a_channel_that_has_been_passed_is_on_the_next_page(printer):
    out = printer.asa(["3A", "2B", "2C", "1D"])
    assert out.pages == [column((13, "A")), column((7, "B")), column((7, "C")), column((1, "D"))]
    assert "1 line printed alone on a page" in out.said


def test_a_skip_to_a_missing_channel_is_one_line(printer):
    out = printer.asa(["1A", "5B", "5C"], "--fcb", "HARDWARE")
    assert out.pages == [column((1, "A"), (2, "B"), (3, "C"))]
    assert "2 skips to a channel that the form lacks" in out.said and "record 2" in out.said


def test_an_unknown_control_is_one_line(printer):
    out = printer.asa(["1A", "?B", " C"])
    assert out.pages == [column((1, "A"), (2, "B"), (3, "C"))]
    assert "1 record with an unknown carriage control" in out.said


def test_machine_codes_and_motions_in_a_row(printer):
    out = printer.print(machine(
        (0x8B, ""), (0x8B, ""), (0x09, "A"), (0x0B, "UNSEEN"), (0x13, ""), (0x1B, ""), (0x03, ""),
        (0x11, "B"), (0x19, "C"), (0xA1, "D"), (0x01, "E"), (0x8B, ""), (0x89, "F"), (0x89, "G"),
        (0x8B, ""), (0x09, "H"), (0x8B, "")))
    assert out.pages == [column((1, "A"), (8, "B"), (10, "C"), (13, "D"), (19, "E")),
                         column((1, "F")), column((1, "G")), column((1, "H"))]


def test_spacing_goes_on_over_the_perforation(printer):
    assert printer.asa(["9A", " B", "-C"]).pages == [column((63, "A"), (64, "B")), column((1, "C"))]


@pytest.mark.parametrize("text, pages", [
    ("\fA\n\f", [["A"]]),
    ("\f\fA\n\f\n\f\n\n", [["A"]]),
    ("A\fB\fC", [["A"], ["B"], ["C"]]),
    ("A\n\f\f\fB\n", [["A"], [], [], ["B"]]),
    (lines(numbered(66)) + "\fB\n", [numbered(66), ["B"]]),
    (lines(numbered(66))[:-1] + "\fB\n", [numbered(66), ["B"]]),
    (lines(numbered(67)), [numbered(66), ["L67"]]),
    ("\n \n\n", [[]]),
], ids=range(8))
def test_form_feeds_add_no_blank_page(printer, text, pages):
    assert printer.text(text).pages == [column(*enumerate(page, 1)) for page in pages]


def test_asa_ejects_add_no_blank_page_at_either_end(printer):
    out = printer.asa(["1", "1A", "1", "1B", "1", " "])
    assert out.pages == [column((1, "A")), {}, column((1, "B"))]


def test_linect_counts_from_the_last_skip(printer):
    out = printer.asa(["1A", " B", " C", " D", "0E", " F", "1G"], "--linect", "3")
    assert out.pages == [column((1, "A"), (2, "B"), (3, "C")), column((1, "D"), (3, "E")),
                         column((1, "F")), column((1, "G"))]


@pytest.mark.parametrize("control, step", [("single", 1), ("double", 2), ("triple", 3)])
def test_control_replaces_the_carriage_control(printer, control, step):
    out = printer.asa(["-A", "1B", "+C"], "--control", control)
    assert out.pages == [column((1, "A"), (1 + step, "B"), (1 + 2 * step, "C"))]


def test_index_and_lindex(printer):
    assert printer.asa([" ABC D", "+ABC"], "--index", "5").pages == [{(1, 5): "ABC", (1, 9): "D"}]
    out = printer.asa([" ABC D"], "--lindex", "3")
    assert out.pages == [{(1, 1): "C", (1, 3): "D"}]
    assert "2 characters shifted out" in out.said


# ---- Lines ----

def test_132_characters_fit(printer):
    out = printer.text("A" + " " * 130 + "Z\nB\n", "--overflow", "wrap")
    assert out.pages == [{(1, 1): "A", (1, 132): "Z", (2, 1): "B"}]


def test_a_long_line_narrows_its_page_alone(printer):
    out = printer.text("A" + " " * 196 + "Z\n" + " " * 99 + "M\n\f" + " " * 99 + "N\n")
    assert out.grid(pitch=15)[0] == {(1, 1): "A", (1, 198): "Z", (2, 100): "M"}
    assert out.pages[1] == {(1, 100): "N"}


def test_past_255_columns_a_line_wraps(printer):
    out = printer.text("A" * 255 + "BB\nC\n")
    assert out.pages == [column((1, "A" * 255), (2, "BB"), (3, "C"))]


def test_a_wrapped_line_goes_on_to_the_next_page(printer):
    long = "A" * 132 + "B" * 132 + "C"
    out = printer.asa(["9X", "-" + long, "+" + long, " D"], "--overflow", "wrap")
    assert out.pages == [column((63, "X"), (66, "A" * 132)),
                         column((1, "B" * 132), (2, "C"), (3, "D"))]


def test_truncation_is_counted_once_for_all_copies(printer):
    out = printer.asa([" A", " " + "B" * 140, " C"], "--overflow", "truncate", "--copies", "2")
    assert out.pages == [column((1, "A"), (2, "B" * 132), (3, "C"))] * 2
    assert "8 characters truncated past the end of the line, in record 2:" in out.said


def test_overprinting_leaves_the_plain_words(printer):
    out = printer.asa([" BOLD UNDER LINE PLAIN A_B 000", "+BOLD __________           ///",
                       "+" + " " * 40 + "ADDED", " 000"], "--paper", "plain")
    assert out.pages == [{(1, 1): "BOLD", (1, 6): "UNDER", (1, 12): "LINE", (1, 17): "PLAIN",
                          (1, 23): "A_B", (1, 27): "000", (1, 41): "ADDED", (2, 1): "000"}]
    assert "Bold" in out.fonts()["BOLD"] and "Bold" not in out.fonts()["PLAIN"]
    assert out.ink(LEFT + 5 * 7.2, 10.5, LEFT + 15 * 7.2, 12) > 0.25
    assert out.ink(LEFT + 16 * 7.2, 10.5, LEFT + 21 * 7.2, 12) == 0
    slashed = out.ink(LEFT + 26 * 7.2, 0, LEFT + 29 * 7.2, 12)
    assert slashed > 1.1 * out.ink(LEFT, 12, LEFT + 3 * 7.2, 24)


def test_returns_backspaces_and_tabs(printer):
    out = printer.text("B\bBO\bO _\bU\tT\nLEFT\r     RIGHT\n")
    assert out.pages == [{(1, 1): "BO", (1, 4): "U", (1, 9): "T", (2, 1): "LEFT", (2, 6): "RIGHT"}]


def test_a_binary_byte_is_a_blank(printer):
    out = printer.print(b"ONE\x01TWO\x00X\xffY\nNEXT\n", "--cc", "none", "--encoding", "utf-8",
                        "--recfm", "text")
    assert out.pages == [{(1, 1): "ONE", (1, 5): "TWO", (1, 9): "X", (1, 11): "Y", (2, 1): "NEXT"}]
    assert "2 control characters" in out.said and "1 undecodable byte" in out.said


def test_every_script_keeps_its_columns(printer):
    out = printer.text("Zu\u0308rich Ωμέγα Жук ┌─┐ END\n")
    assert out.pages == [{(1, 1): "Zürich", (1, 8): "Ωμέγα", (1, 14): "Жук", (1, 18): "┌─┐",
                          (1, 22): "END"}]


# ---- Trains ----

def test_a_train_leaves_blank_what_it_lacks(printer):
    out = printer.asa([" A(B) c <", " D", " e"], "--ucs", "AN", "--datack", "unblock")
    assert out.pages == [{(1, 1): "A", (1, 3): "B", (1, 8): "⌑", (2, 1): "D"}]
    assert "4 characters left blank by a data check, in records 1, 3" in out.said


def test_fold(printer):
    out = printer.asa([" Mixed case"], "--ucs", "PN,FOLD")
    assert out.pages == [{(1, 1): "MIXED", (1, 7): "CASE"}]
    assert "data check" not in out.said


def test_the_text_train_has_its_own_codes(printer):
    out = printer.print(forms.rdw([b"\x40\xac\xbf\xbc\x40\xa7\xb2"]), "--ucs", "TN", "--recfm",
                        "vba", "--encoding", "037")
    assert out.pages == [{(1, 1): "┌─┐", (1, 5): "x²"}]


@pytest.mark.parametrize("train, count", [("AN", 48), ("HN", 48), ("PN", 60), ("RN", 52),
                                          ("XN", 40), ("YN", 42), ("G11", 63), ("SN", 84),
                                          ("TN", 120)])
def test_verify_shows_the_train(printer, train, count):
    proof, data = printer.asa([" A"], "--ucs", f"{train},VERIFY").pages
    assert sum(len(word) for (line, _), word in proof.items() if line > 1) == count
    assert data == column((1, "A"))


def test_verify_shows_the_fcb(printer):
    proof, _ = printer.asa([" A"], "--fcb", "STD1,VERIFY").pages
    assert max(line for line, _ in proof) == 51
    assert [word for (line, _), word in sorted(proof.items()) if line == 8][-2:] == ["CHANNEL", "2"]


# ---- Users' own forms ----

TAPE = "/* Chèques */\nFCB(CHQ) LPI=8,LINES=28, /* 3.5 in */\n\tCH1=3,CH2=(10,20),CH3=10\n"


@pytest.mark.parametrize("name, content", [
    ("site.fcb", TAPE),
    ("SITE.FCB", TAPE.replace("\n", " \r\n").encode("utf-8-sig") + b"\x1a"),
    ("site.fcb", TAPE.strip().encode("utf-16")),
    ("site.fcb", TAPE.replace("\n", "\r").lower().encode("cp1252")),
    ("chq.fcb", TAPE.replace("(CHQ)", "")),
    ("deck.fcb", TAPE.replace("(CHQ)", "") + "  NAME CHQ\n"),
    ("FCB2CHQ", bytes([0, 28, 0x10, 0, 1, *[0] * 6, 2, *[0] * 9, 2, *[0] * 7, 0x10])),
], ids=["clean", "Windows", "UTF-16", "1252", "file name", "IEBIMAGE", "member"])
def test_an_fcb_of_ones_own(printer, name, content):
    printer.define(name, content)
    out = printer.asa(["1A", "2B", "2C", "1D"], "--fcb", "chq")
    assert out.grid(lpi=8) == [column((3, "A"), (10, "B"), (20, "C")), column((3, "D"))]
    assert pdf.sizes(out.path)[0] == (14.875 * 72, 3.5 * 72)


def test_a_member_replaces_a_standard_fcb_and_indexes(printer):
    printer.define("fcb26.bin", bytes([0x80, 13, 0x84, 0, 1, *[0] * 9, 0x10]))
    assert printer.asa(["1A"]).pages == [{(2, 4): "A"}]


def test_a_train_of_ones_own(printer):
    printer.define("site.ucs", "UCS(NUM) GRAPHICS='0123456789',CODES=(5B,'£')")
    assert printer.asa([" $12 A"], "--ucs", "NUM").pages == [{(1, 1): "£12"}]


@pytest.mark.parametrize("name, content, said", [
    ("other.txt", "", ["unknown FCB BAD", "STD2", ".fcb file"]),
    ("a.fcb", "\nFCB(BAD) LPI=7", ["a.fcb:2: LPI", "6, 8, 10 or 12"]),
    ("a.fcb", "FCB(BAD) CH13=1", ["a.fcb:1", "CH13", "CH12="]),
    ("a.fcb", "FCB(BAD) LINES=10,CH2=11", ["line 11", "10 lines"]),
    ("bad.fcb", "FCB LPI=8\n CH2=11", ["bad.fcb:2", "after a comma"]),
    ("FCB2BAD", b"\x00\x42\x01", ["FCB2BAD", "binary"]),
    ("FCB2BAD", b"\x00\x02\x01\x1f", ["line 2 has channel 15"]),
], ids=range(7))
def test_a_bad_fcb_is_named(printer, name, content, said):
    printer.define(name, content)
    refusal = printer.refusal("--fcb", "BAD")
    assert all(part in refusal for part in said), refusal


def test_other_refusals(printer):
    assert "unknown UCS QQ: use one of A11, AN," in printer.refusal("--ucs", "QQ")
    assert "11.00 inches" in printer.refusal("--fcb", "STD2", "--formsize", "11,8.5")
    assert "overlay GONE is not in" in printer.refusal("--overlay", "GONE")


def test_the_standard_fcb_fills_any_form(printer):
    out = printer.text(lines(numbered(72)), "--formsize", "a4", "--paper", "plain")
    assert out.grid(left=18) == [column(*enumerate(numbered(70), 1)),
                                 column((1, "L71"), (2, "L72"))]


def test_an_overlay_lies_under_lines_that_keep_their_place(printer):
    picture = Image.new("RGB", (119, 88), "white")
    picture.paste("black", (80, 40, 119, 88))
    picture.save(printer.resources / "boxes.png")
    out = printer.asa([" " + "W" * 150, " " + " " * 99 + "M"], "--overlay", "BOXES")
    assert out.pages[0][2, 100] == "M"
    assert out.ink(740, 380, 1060, 780) == 1 and out.ink(100, 380, 700, 780) == 0


def test_the_1403_ignores_what_is_the_3800s(printer):
    out = printer.asa(["11A", "10B"], "--trc", "yes", "--chars", "GT15", "--flash", "GONE",
                      "--copies", "2,(3)")
    assert out.pages == [column((1, "A")), column((1, "B"))] * 2


# ---- Separators ----

def test_separators(printer):
    out = printer.asa(["1DATA"], "--separators", "--jobname", "HI", "--title", "Month end",
                      "--address", "'Dock 4','North yard'", "--fcb", "STD1")
    header, *_, data, trailer = pdf.texts(out.path)
    assert data.split() == ["DATA"]
    assert "**START*****START***" in header and "**END*****END***" in trailer
    for page in header, trailer:
        assert all(words in " ".join(page.split()) for words in
                   ["JOB NAME: HI", "TITLE: Month end", "ADDRESS: Dock 4 * * North yard"])
    assert set(pdf.sizes(out.path)) == {(14.875 * 72, 8.5 * 72)}

    bars = sorted(place for place, word in out.pages[0].items() if word == "H" * 12)
    assert bars[1] == (bars[0][0] + 1, bars[0][1] - 1), "the name leans a column a line"


def test_a_named_form_and_data_set_separators(serve, tmp_path):
    drawing.draw(tmp_path / "invoice.pdf", drawing.page(drawing.text("LETTERHEAD", 100, 90)))
    server = serve(f"PRINTDEF RESOURCES={tmp_path},SEPPAGE=HALF\n"
                   "FORM(INV) FORMSIZE=(9.5,5.5),PAPER=PLAIN,FCB=8,OVERLAY=INVOICE\n"
                   "PRT1 DRIVER=1403,CLASS=A,FORMS=INV,OUTDIR={outdir},SEP=NO,SEPDS=YES")
    out = server.wait_for_pdf(server.submit("--forms", "INV", "--cc", "asa", "--ddname", "BILLS",
                                            input="1A\n2B\n"))
    separator, data = pdf.texts(out)
    assert "DD NAME: BILLS" in " ".join(separator.split()) and "BBBB" not in separator
    assert "LETTERHEAD" in data and "LETTERHEAD" not in separator
    assert pdf.sizes(out) == [(9.5 * 72, 5.5 * 72)] * 2
    assert pdf.grid(out, lpi=8, left=18)[1][9, 1] == "B"


def test_a_file_that_is_no_text_holds_only_the_jobs_that_name_it(printer):
    printer.define("pay.fcb", b"\x80\x42\1" + bytes(65))
    out = printer.asa(["1A", "2B"])
    assert out.pages == [column((1, "A"), (7, "B"))]
    assert out.said.count("passed over") == 1 and "pay.fcb is not a text file" in out.said
    assert "pay.fcb is not a text file" in printer.refusal("--fcb", "PAY")

"""Form definitions, and page definitions on line data."""

import pytest
from pytest import approx

from harness import afp, pdf
from harness.afp import (Printed, at, ccp, condition, control, data_map, document, formdef, invoke,
                         label, lines, lnd, medium, page, pagedef, place, resources, side, stream)

FORMS = dict(O1FRONT=afp.overlay(label("front", y=120)), O1BACK=afp.overlay(label("back", y=120)))
BOTH = dict(overlays=["O1FRONT", "O1BACK"])


def pages(*words, **options):
    return b"".join(page(label(word), **options) for word in words)


def with_form(folder, media, *parts, options=()):
    return Printed(folder, resources(**FORMS, F1TEST=formdef(*media)) + document(*parts), *options)


def with_pagedef(folder, definition, *records, options=(), **members):
    return Printed(folder, stream(*records), "--pagedef", "TEST", "--encoding", "037", "--recfm",
                   "VB",
                   "--cc", "machine" if isinstance(records[-1], tuple) else "asa", *options,
                   P1TEST=definition, **members)


def test_duplex_overlays_offsets_and_new_sheets(tmp_path):
    two = medium("TWO", side(2, [1]), side(2, [2]), **BOTH,
                 places=[place(48, 24), place(96, 0, back=True)])
    printed = with_form(tmp_path, [two, medium("ONE")], pages("A", "B", "C"), invoke("IMM", "TWO"),
                        pages("D"), invoke("IMM", "ONE"), invoke("IMM", "ONE"), pages("E"))
    front, back = {"front": (240, 120)}, {"back": (240, 120)}
    assert printed.places() == [front | {"A": (288, 264)}, back | {"B": (336, 240)},
                                front | {"C": (288, 264)}, back, front | {"D": (288, 264)}, back,
                                {"E": (240, 240)}]
    assert set(printed.sizes()) == {afp.LETTER}


def test_the_duplex_attribute_goes_before_the_map(tmp_path):
    two = medium("TWO", side(3, [1]), side(3, [2]), **BOTH)
    printed = with_form(tmp_path, [two], pages("A", "B"), options=["--duplex", "NO"])
    assert printed.words() == [["A", "front"], ["B", "front"]]
    assert Printed(tmp_path, document(pages("A")), "--duplex", "NORMAL").words() == [["A"], []]


def test_copy_groups_and_suppression(tmp_path):
    secret = afp.text(at(240, 240, "A"), control("BSU", b"\1"), " PAY", control("ESU", b"\1"), " Z")
    printed = with_form(tmp_path, [medium("M", side(1, [1]), side(hide=[1]), copies=2, **BOTH)],
                        page(secret), pages("B"))
    assert printed.words() == ([["A", "PAY", "Z", "front"]] * 2 + [["A", "Z"]] * 2
                               + [["B", "front"]] * 2 + [["B"]] * 2)
    assert printed.places()[2]["Z"] == printed.places()[0]["Z"]


def test_constant_forms(tmp_path):
    media = [medium("TERMS", side(2), side(2, [2], constant=True), **BOTH),
             medium("COVER", side(1, [1], constant=True), **BOTH)]
    printed = with_form(tmp_path, media, pages("A", "B"), invoke("IMM", "COVER"),
                        invoke("IMM", "TERMS"), pages("C"))
    assert printed.words() == [["A"], ["back"], ["B"], ["back"], ["front"], ["C"], ["back"]]


def test_n_up(tmp_path):
    half, quarter = dict(size=(1320, 2040)), dict(size=(960, 1200))
    booklet = [place(partition=2), place(back=True, partition=1, rest=b"\0\7"),
               place(1320, 2040, partition=1, turn=180)]
    stamp = afp.field("PMC", b"\7\0", afp.triplet(0x6C, b"\xDF", afp.name("O1BACK"),
                                                  afp.numbers(48, 0, width=3)))
    media = [medium("TWO", side(n_up=2)), medium("FOUR", side(n_up=4), size=afp.LETTER),
             medium("BOOK", side(2, n_up=2), side(2, n_up=2), places=booklet, more=stamp)]
    printed = with_form(tmp_path, media, pages(*"ABC", **half), invoke("IMM", "FOUR"),
                        pages(*"DEFG", **quarter), invoke("IMM", "BOOK"), pages(*"HIJ", **half))
    found = printed.places()
    assert found[:2] == [{"A": (240, 240), "B": (1560, 240)}, {"C": (240, 240)}]
    assert found[2]["F"] == (240, 1560) and printed.boxes(3)["G"].left == approx(1260, abs=1)
    assert found[3]["H"] == (1560, 240) and printed.boxes(4)["J"].right == approx(1080, abs=1)
    assert found[4] == {"I": (240, 240), "back": (288, 120)}
    assert printed.sizes() == [(2640, 2040)] * 2 + [afp.LETTER] + [(2640, 2040)] * 2


def test_a_medium_map_between_the_pages(tmp_path):
    printed = Printed(tmp_path, document(pages("A"), medium("OWN", places=[place(48, 48)]),
                                         invoke("IMM", "OWN"), pages("B"), invoke("IMM", "LOST"))
                      + document(pages("C")))
    assert printed.places() == [{"A": (240, 240)}, {"B": (288, 288)}, {"C": (240, 240)}]
    assert printed.says("medium map LOST only begins a new sheet")


def test_built_in_form_definitions(tmp_path):
    printed = Printed(tmp_path, document(pages("A")), "--formdef", "A10111")
    assert printed.places() == [{"A": (280, 280)}, {}]


@pytest.mark.parametrize("name, count, size, first, step, pitch", [
    ("STD2", 60, (3570, 2640), (120, 149), 40, 24), ("P18", 68, (3570, 2640), (120, 143), 30, 20),
    ("A06462", 64, (2040, 2640), (39.6, 69.6), 40, 24),
    ("V06683", 66, (2640, 2040), (263.6, 2040 - 39.6 - 7.94 * 240 + 24), 240 / 8.5, 16)])
def test_built_in_page_definitions(tmp_path, name, count, size, first, step, pitch):
    data = "".join(f"L{n:03}\n" for n in range(1, count + 2)) + "\fNEW\n"
    printed = Printed(tmp_path, data.encode(), "--pagedef", name)
    assert [len(each) for each in printed.words()] == [count, 1, 1]
    assert printed.sizes()[0] == size
    boxes = printed.boxes()
    top, last = boxes["L001"], boxes[f"L{count:03}"]
    assert (top.left, top.right - top.left) == approx((first[0], 4 * pitch), abs=1)
    assert printed.ink(within=(0, 0, int(top.left) + pitch, int(first[1]) + 8))[3] == approx(
        first[1], abs=1.5)
    assert last.top - top.top == approx((count - 1) * step, abs=1)


CHANNELS = pagedef(data_map("MAP", [
    lnd(48, 80, 2, 3, channel=1), lnd(48, 160, 3, 3), lnd(96, 400, 4, 1, channel=2),
    lnd(96, 480, 1, 1, ends=True)]))


def test_asa_spacing_and_channels(tmp_path):
    printed = with_pagedef(tmp_path, CHANNELS, "1A", " B", "+  C", "2D", "2E", " F", "0G", "0H",
                           "1I",
                           "1J")
    assert printed.places() == [
        {"A": (48, 80), "B": (48, 160), "C": (96, 160), "D": (96, 400)},
        {"E": (96, 400), "F": (96, 480)}, {"G": (48, 80), "H": (96, 400)}, {"I": (48, 80)},
        {"J": (48, 80)}]


def test_machine_codes_print_and_then_move(tmp_path):
    printed = with_pagedef(tmp_path, CHANNELS, (0x8B, ""), (0x09, "A"), (0x91, "B"), (0x03, "LOST"),
                           (0x89, "C"), (0x0B, ""), (0x89, "D"))
    assert printed.places() == [{"A": (48, 80), "B": (48, 160), "C": (96, 400)}, {"D": (48, 160)}]


FIELDS = pagedef(data_map("MAP", [
    lnd(48, 80, 1, 1, 2, channel=1, length=4, ends=True),
    lnd(480, 160, reuse=3, start=4, length=3, suppression="PAY"),
    lnd(48, 240, reuse=4, fixed=True, start=2, length=5, colour=2),
    lnd(reuse=5, start=7), lnd(48, 80, turn=90, length=4, start=90)], fixed="..TOTAL.."))


def test_fields_fixed_text_and_suppression(tmp_path):
    form = formdef(medium("M", side(), side(hide=[1]), suppressions=["PAY"]))
    printed = with_pagedef(tmp_path, FIELDS, "1ÅSA1123 END", options=["--formdef", "M"], F1M=form)
    shown = {"ÅSA1": (48, 80), "TOTAL": (48, 240), "END": (192, 240)}
    assert printed.places() == [shown | {"123": (480, 160)}, shown]
    assert (255, 0, 0) in printed.image().crop((48, 200, 170, 250)).getdata()


def test_utf8_fields_count_characters(tmp_path):
    printed = Printed(tmp_path, "1ÅSA1123 €ND\n".encode(), "--pagedef", "TEST", "--cc", "asa",
                      P1TEST=FIELDS)
    assert printed.words() == [["123", "TOTAL", "ÅSA1", "€ND"]]


def test_rotation_and_relative_lines(tmp_path):
    down = with_pagedef(tmp_path, pagedef(data_map("DOWN", lines(2, turn=90))), "1AAAA",
                        " BBBB").boxes()
    assert (down["AAAA"].top, down["AAAA"].bottom) == approx((240, 336), abs=1)
    assert down["AAAA"].left < 1800 < down["AAAA"].right
    assert down["BBBB"].left == approx(down["AAAA"].left - 40, abs=1)

    relative = data_map("REL", [lnd(48, 80, 2, 1, channel=1), lnd(48, 200, 2, 1, relative=True)],
                        size=(960, 600))
    assert with_pagedef(tmp_path, pagedef(relative), "1A", " B", " C", " D").places() == [
        {"A": (48, 80), "B": (48, 280), "C": (48, 480)}, {"D": (48, 80)}]


def test_fonts_come_from_the_lnd_the_trc_or_chars(tmp_path):
    def widths(printed):
        return {word: round(box.right - box.left) for word, box in printed.boxes().items()}

    records = "10A", " 1B", " 3C"
    mapped = data_map("MAP", lines(2), fonts=[afp.GT10, afp.font("X0GT15")])
    printed = with_pagedef(tmp_path, pagedef(mapped), *records[:2], options=["--trc", "yes"])
    assert widths(printed) == {"A": 24, "B": 16}
    fixed = data_map("MAP", lines(3, font_id=2), fonts=[afp.GT10, afp.font("X0GT15")])
    assert widths(with_pagedef(tmp_path, pagedef(fixed), "1A")) == {"A": 16}
    printed = with_pagedef(tmp_path, pagedef(data_map("MAP", lines(3), fonts=[])), *records,
                           options=["--trc", "yes", "--chars", "GT12,GT20"])
    assert widths(printed) == {"A": 20, "B": 12, "C": 20}
    assert printed.says("TRC is past the last font")


def test_line_data_mixed_with_structured_fields(tmp_path):
    stamp = afp.triplet(0x6C, b"\xDF", afp.name("O1BACK"), afp.numbers(240, 0, width=3))
    inline = resources(**FORMS, S1WORD=afp.wrap("segment", "", label("segment", 480, 0)),
                       P1OWN=pagedef(data_map("LEFT", lines(9)),
                                     data_map("RIGHT", lines(9, i=960, triplets=stamp))),
                       F1OWN=formdef(medium("PLAIN"), medium("FORM", side(1, [1]), **BOTH)))
    printed = Printed(tmp_path, stream(
        inline, "1A", " B", afp.include("IPS", "S1WORD", -1, -1), label("text", 48, 800), " C",
        invoke("IDM", "RIGHT"), " D", pages("E"), invoke("IMM", "FORM"), invoke("IDM", "LEFT"),
        afp.include("IPO", "O1BACK", 480, 0), "1F"))
    assert printed.places() == [
        {"A": (240, 240), "B": (240, 280), "C": (240, 320), "segment": (720, 280),
         "text": (48, 800)},
        {"D": (960, 240), "back": (1440, 360)}, {"E": (240, 240)},
        {"F": (240, 240), "front": (240, 120), "back": (720, 120)}]


def conditional(*conditions, **options):
    """Each line tests its first character. The second data map prints further right."""
    def testing(title, i):
        return data_map(title, lines(3, i=i, test=4) + [lnd(length=1, ccp=1)])

    return pagedef(ccp(1, *conditions, **options), testing("LEFT", 240), testing("RIGHT", 960))


def layout(printed):
    """Pages between bars, their lines in order, and a > for a page in the second data map."""
    return "|".join(">" * any(x > 900 for x, _ in each.values())
                    + " ".join(sorted(each, key=lambda word: each[word][1]))
                    for each in printed.places())


@pytest.mark.parametrize("conditions, expected", [
    ([condition("=", "B", 1, data="RIGHT")], "A1|>B2 C3 C4|>D5"),
    ([condition("=", "B", 2, data="RIGHT")], ">A1 B2 C3|>C4 D5"),
    ([condition("=", "B", 129, data="RIGHT")], "A1 B2|>C3 C4 D5"),
    ([condition("=", "B", 130, data="RIGHT")], "A1 B2 C3|>C4 D5"),
    ([condition("changed", " ", 1, data=1)], "A1|B2|C3 C4|D5"),
    ([condition(">=", "D", 1, data=3), condition(">", "B", 1, data=4)], "A1 B2|>C3|C4|D5"),
    ([condition("<", "C"), condition("!=", "D", 129, data=1)], "A1 B2 C3|C4|D5")])
def test_conditional_processing(tmp_path, conditions, expected):
    printed = with_pagedef(tmp_path, conditional(*conditions), "1A1", " B2", " C3", " C4", " D5")
    assert layout(printed) == expected


def test_a_condition_chooses_the_medium_in_an_ascii_file(tmp_path):
    form = formdef(medium("TWO", side(2), side(2)), medium("FORM", side(1, [1]), **BOTH))
    printed = Printed(tmp_path, b"1A1\n0B2\n", "--pagedef", "TEST", "--formdef", "TEST", "--cc",
                      "asa",
                      P1TEST=conditional(condition("=", "B", medium_map="FORM"), flags=0x20),
                      F1TEST=form, **FORMS)
    assert printed.places() == [{"A1": (240, 240)}, {}, {"B2": (240, 240), "front": (240, 120)}]


def test_only_the_subpage_is_formatted_again(tmp_path):
    halves = data_map("HALVES", [lnd(240, 240 + 40 * n, n + 2 if n < 3 else 1, 1, channel=n == 0,
                                     ends=n == 3, subpage=1 + n // 2, test=5) for n in range(4)]
                      + [lnd(length=1, ccp=1)])
    definition = pagedef(ccp(1, condition("=", "D", 2, data="RIGHT")), halves,
                         data_map("RIGHT", lines(3, i=960)))
    assert layout(with_pagedef(tmp_path, definition, "1A", " B", " C", " D")) == "A B|>C D"


def test_a_form_definition_alone_uses_the_fcb_as_page_definition(tmp_path):
    data = "".join(f" PAGE-{n // 80 + 1}\n" for n in range(81)).encode()
    printed = Printed(tmp_path, data, "--formdef", "0101", "--fcb", "STD3", "--cc", "asa")
    assert pdf.labels(printed.path) == ["PAGE-1"] * 80 + ["PAGE-2"]
    assert [len(each) for each in printed.words()] == [80, 1]


def test_a_page_that_begins_with_a_field_is_formatted_again_only_from_its_own_records(tmp_path):
    printed = with_pagedef(tmp_path, conditional(condition("=", "X", 2, data="RIGHT")), (0x09, "A"),
                           (0x89, "B"), label("text", y=80), (0x09, "C"), (0x09, "X"))
    assert layout(printed) == "A B|text|>C X"


def test_a_text_file_keeps_its_tabs_and_a_control_overrides_its_spacing(tmp_path):
    printed = Printed(tmp_path, "É\tB\nC\n".encode(), "--pagedef", "TEST", "--control", "double",
                      P1TEST=pagedef(data_map("MAP", lines(9))))
    assert printed.places() == [{"É": (240, 240), "B": (432, 240), "C": (240, 320)}]

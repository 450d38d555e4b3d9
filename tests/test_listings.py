"""Real listings, printed with no options, against a model of the carriage that shares no code
with the product."""

import re

import pytest

from harness import fanfold, pdf

STOPS = dict(zip("123456789ABC", [1, 7, 13, 19, 25, 31, 37, 43, 63, 49, 55, 61]))
SPACES = {" ": 1, "0": 2, "-": 3, "+": 0}


def asa_places(text):
    """Each record's page, line and text, both from 1."""
    page, line = 1, 0
    for record in text.rstrip("\x1a\n").split("\n"):
        control = record[:1] or " "
        if control in STOPS:
            page, line = page + (STOPS[control] <= line), STOPS[control]
        else:
            line = max(line + SPACES[control], 1)
            if line > 66:
                page, line = page + 1, line - 66
        yield page, line, record[1:]


def stream_places(text):
    page = 0
    for sheet in text.strip("\f").split("\f"):
        for index, row in enumerate(sheet.removesuffix("\n").split("\n")):
            page += index % 66 == 0
            yield page, index % 66 + 1, row


def first_strikes(places):
    """For each page from the first with ink to the last, {(line, column): character}."""
    pages = {}
    for page, line, text in places:
        for found in re.finditer(r"[^\s_]", text):
            pages.setdefault(page, {}).setdefault((line, found.start() + 1), found[0])
    return [pages.get(page, {}) for page in range(min(pages), max(pages) + 1)]


def characters(words, pitch):
    """The same from a PDF, where every word must lie on the grid."""
    found = {}
    for word in words:
        line = int((word.top + word.bottom) / 2 / 12) + 1
        start = (word.left - pdf.WIDE_FORM_MARGIN) / pitch
        assert start == pytest.approx(round(start), abs=0.1), word
        for offset, character in enumerate(word.text):
            if character != "_":
                found[line, round(start) + offset + 1] = character
    return found


@pytest.mark.parametrize("name, page, line, column, word", [
    ("cobol-zos.asa.txt", 1, 1, 1, "PP"),
    ("hlasm-sigp.asa.txt", 1, 1, 112, "Page"),
    ("mvs38-primforh.asa.txt", 2, 4, 20, "$HASP373"),
    ("mvs38-job198.prt.txt", 4, 1, 1, "IEF236I"),
    ("pl360-manual.asa.txt", 1, 1, 32, "CONTENTS"),
])
def test_every_character_is_in_its_place(samples, tmp_path, name, page, line, column, word):
    source, out = samples / "listings" / name, tmp_path / "listing.pdf"
    said = fanfold("print", source, "-o", out).stderr
    pdf.check(out)
    assert "left blank" not in said and "unknown" not in said
    assert pdf.grid(out)[page - 1][line, column] == word

    text = source.read_text()
    expected = first_strikes(asa_places(text) if ".asa." in name else stream_places(text))
    printed = pdf.words(out)
    assert len(printed) == len(expected)
    for number, (words, wanted) in enumerate(zip(printed, expected), 1):
        widest = max([132] + [column for _, column in wanted])
        assert characters(words, 7.2 * 132 / widest) == wanted, f"page {number}"


def test_page_numbers_stay_on_their_pages_with_the_fcb_that_is_suggested(samples, tmp_path):
    source, out = samples / "listings" / "pl360-manual.asa.txt", tmp_path / "manual.pdf"
    assert "FCB2STD2" in fanfold("print", source, "-o", out).stderr
    assert "alone" not in fanfold("print", source, "-o", out, "--fcb", "FCB2STD2").stderr
    assert pdf.grid(out)[0][61, 36] == "i"

"""AFP that other programs wrote, beside the PDF that they made of the same document."""

import os

import pytest
from PIL import Image, ImageChops, ImageStat
from pytest import approx

from harness import drawing, fanfold, need, pdf, run


def printed(source, folder, *options):
    path = folder / f"{source.stem}.out.pdf"
    messages = fanfold("print", source, "-o", path, *options).stderr
    return path, messages


def is_among(word, words, across, down):
    return any(each.text == word.text and abs(each.left - word.left) <= across
               and abs(each.top + each.bottom - word.top - word.bottom) <= 2 * down
               for each in words)


def assert_same_words(ours, theirs, across, down):
    """Each of their words is on our page, within so many points, and we have no others."""
    assert pdf.sizes(ours) == [approx(size, abs=0.5) for size in pdf.sizes(theirs)]
    for number, (mine, others) in enumerate(zip(pdf.words(ours), pdf.words(theirs)), 1):
        # Code page 500 has no bullet, so FOP leaves it out of its AFP.
        others = [word for word in others if word.text != "•"]
        assert sorted(word.text for word in mine) == sorted(word.text for word in others), number
        for word in others:
            assert is_among(word, mine, across, down), (number, word)


def difference(one, other):
    """The mean of it in grey levels, once both are too small to show how they were drawn."""
    small = [each.convert("L").resize((85, 110), Image.Resampling.BOX) for each in (one, other)]
    return ImageStat.Stat(ImageChops.difference(*small)).mean[0]


@pytest.mark.parametrize("name", ["simple", "normal", "table", "images"])
def test_fop_samples(samples, tmp_path, name):
    path, _ = printed(samples / "afp" / f"fop-{name}.afp", tmp_path)
    assert_same_words(path, samples / "afp" / f"fop-{name}.pdf", across=3, down=2)


def test_the_fop_sample_in_sizes_that_its_afp_fonts_lack(samples, tmp_path):
    """FOP takes the nearest size that it has, which moves words along four of the lines."""
    path, messages = printed(samples / "afp" / "fop-textdeko.afp", tmp_path)
    [mine], [others] = pdf.words(path), pdf.words(samples / "afp" / "fop-textdeko.pdf")
    letters = [sorted("".join(word.text for word in each).replace("•", ""))
               for each in (mine, others)]
    moved = {round(word.bottom) for word in mine if not is_among(word, others, across=3, down=2)}
    assert letters[0] == letters[1] and len(moved) <= 4
    assert "lacks print as blanks" in messages


def test_the_fop_sample_with_characters_that_its_afp_fonts_lack(samples, tmp_path):
    """Past code page 500 its two layouts part, so the ASCII of the three text faces is compared."""
    path, messages = printed(samples / "afp" / "fop-fonts.afp", tmp_path)
    [mine], [others] = pdf.words(path), pdf.words(samples / "afp" / "fop-fonts.pdf")
    end = next(word.top for word in others if word.text == "ZapfDingbats:")
    others = [word for word in others if word.top <= end and word.text.isascii()]
    assert len(others) > 3 * 90 and "lacks print as blanks" in messages
    assert [word for word in others if not is_among(word, mine, across=3, down=2)] == []


def test_the_bank_statement_has_ibms_form(samples, tmp_path):
    path, messages = printed(samples / "afp" / "baxter.afp", tmp_path)
    front, back = pdf.texts(path)
    assert "BAXTER BAY BANK" in front and "Getaway Sports" in front and "2632.89" in front
    assert "TRANSACTIONS CONTINUED" in back and "page" not in messages
    assert pdf.sizes(path) == [(612, 792)] * 2
    assert "ACCOUNT: 000-000-013" in str(drawing.outline(path))

    # IBM's PDF is of another account, so only the logo and the heading are the same.
    ours, theirs = (pdf.image(each, dpi=240).crop((0, 0, 1600, 320))
                    for each in (path, samples / "afp" / "baxter-related.pdf"))
    assert difference(ours, theirs) < 3 < difference(ours, Image.new("L", ours.size, 255)) / 4


def test_a_font_with_private_codes_looks_as_another_renderer_draws_it(samples, tmp_path):
    ours = pdf.image(printed(samples / "afp" / "x2.afp", tmp_path)[0], dpi=240)
    theirs = Image.open(samples / "afp" / "x2-page1.jpg")
    # That renderer leaves out each character's A space, which moves it by two of its dots.
    assert difference(ours, theirs) < 4 < difference(ours, Image.new("L", ours.size, 255)) / 2


@pytest.mark.parametrize("name, words, images, message", [
    ("groff-page", "cvs -z9 co groff", 1, ""), ("overlay-cs", "Simplify", 0, "C0EX0460"),
    ("start", "START", 0, "page 1: a bar code"), ("S1CODEQR", "", 1, ""), ("ioca-span", "", 1, "")])
def test_other_samples(samples, tmp_path, name, words, images, message):
    path, messages = printed(samples / "afp" / f"{name}.afp", tmp_path)
    [text] = pdf.texts(path)
    assert words in " ".join(text.split()) and message in messages
    assert drawing.count(path, "/Image") == images


def test_an_old_form_definition_from_a_library(samples, tmp_path):
    source = tmp_path / "both.afp"
    invoke = bytes.fromhex("5A0010D3ABCC000000") + "NUP2    ".encode("cp500")
    table = (samples / "afp" / "fop-table.afp").read_bytes()
    first_page = table.index(b"\xD3\xA8\xAF") - 3
    source.write_bytes(table[:first_page] + invoke + table[first_page:])
    path, _ = printed(source, tmp_path, "--formdef", "SAMPLE", "--resources", samples / "afp")
    assert pdf.sizes(path) == [approx((1190.55, 841.89), abs=1)] * 4


DOCUMENT = """<root xmlns="http://www.w3.org/1999/XSL/Format"><layout-master-set>
<simple-page-master master-name="a" page-width="210mm" page-height="297mm" margin="20mm">
<region-body/></simple-page-master></layout-master-set>
<page-sequence master-reference="a">
<flow flow-name="xsl-region-body">{}</flow></page-sequence></root>"""
SENTENCE = "Zwölf Boxkämpfer jagen Viktor quer über den großen Sylter Deich (1234,56 £). "
ROW = "<table-row>" + "".join(
    f'<table-cell border="1pt solid blue">'
    f'<block text-align="{align}">{align}{{0}}</block></table-cell>'
    for align in ("start", "center", "end")) + "</table-row>"
PAGES = [
    "".join(f'<block font-family="{family}" font-size="{size}pt" font-weight="{weight}" '
            f'font-style="{style}">{family} {size} {weight} {style} Déjà vu</block>'
            for family in ("sans-serif", "serif", "monospace") for size in (8, 12, 18)
            for weight, style in (("normal", "normal"), ("bold", "normal"), ("bold", "italic"))),
    f'<block text-align="justify" font-size="10pt">{SENTENCE * 8}</block>'
    f'<block letter-spacing="1pt" color="red" text-decoration="underline">{SENTENCE}</block>',
    '<table table-layout="fixed" width="100%">' + '<table-column column-width="50mm"/>' * 3
    + "<table-body>" + "".join(map(ROW.format, range(12))) + "</table-body></table>",
    "".join(f'<block-container reference-orientation="{turn}" width="50mm" height="50mm">'
            f"<block>Turned{turn}</block></block-container>" for turn in (0, 90, 180, 270)),
]


def test_a_pair_that_fop_makes(tmp_path):
    source = tmp_path / "pair.fo"
    source.write_text(DOCUMENT.format("".join(f'<block break-before="page">{each}</block>'
                                              for each in PAGES)))
    quick = os.environ | {"JAVA_ARGS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
                          "HOME": str(tmp_path)}
    for kind in "afp", "pdf":
        run(need("fop"), "-fo", source, f"-{kind}", tmp_path / f"pair.{kind}", env=quick)
    path, messages = printed(tmp_path / "pair.afp", tmp_path)
    assert pdf.page_count(path) == len(PAGES) and "page" not in messages.replace(str(tmp_path), "")
    assert_same_words(path, tmp_path / "pair.pdf", across=3, down=2)

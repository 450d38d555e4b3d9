"""The definitions and commands that the manual shows for forms, fonts and AFP work."""

import pytest

from harness import ROOT, afp, fanfold, listing, pdf
from harness.lineprint import LinePrinter
from test_docs import blocks


def example(page, start):
    (text,) = [text for text in blocks(ROOT / "docs" / page, "") if text.startswith(start)]
    return text


def test_the_definitions_of_line_mode(tmp_path):
    printer = LinePrinter(tmp_path, "3800")
    train, table = example("forms-and-fonts.md", "UCS(").splitlines()
    for name, text in {"a.ucs": train, "a.chars": table,
                       "a.fcb": example("forms-and-fonts.md", "FCB("),
                       "a.copymod": example("forms-and-fonts.md", "COPYMOD(")}.items():
        printer.define(name, text)

    out = printer.asa(["10TITLE", "21SUM 12.50", "22" + "PRICE".rjust(95)], "--fcb", "INV",
                      "--chars", "HEAD,NUM,GT10", "--trc", "yes", "--modify", "PART,2",
                      "--copies", "2")
    assert pdf.sizes(out.path)[0][1] == 8.5 * 72
    assert [text.split() for text in pdf.texts(out.path)] == [
        ["TITLE", "CUSTOMER", "COPY", "12.50", "PRICE"], ["TITLE", "12.50"]]
    assert out.fonts()["TITLE"] == "LiberationMono-Bold"


def test_the_font_map(tmp_path):
    fonts = [afp.font(charset="C0OURB", codepage="T1OURS")]
    data = afp.document(afp.page(afp.label("Größe".encode("cp273")), fonts=fonts))
    printer = LinePrinter(tmp_path, "3800")
    printer.define("a.fontmap", example("afp.md", "FONT("))
    out = printer.print(data)
    assert list(out.words()) == ["Größe"] and set(out.fonts().values()) == {"DejaVuSans-Bold"}


@pytest.mark.parametrize("index, pages", [(0, 2), (1, 1), (2, 2)])
def test_the_commands_of_page_mode(tmp_path, index, pages):
    files = {"statements.afp": afp.duplex_document(2), "F1PAY": afp.formdef(afp.medium("M")),
             "P1PAY": afp.pagedef(afp.data_map("M", afp.lines(10))),
             "payroll.txt": listing(1).encode(), "listing.txt": listing(1).encode()}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    words = example("afp.md", "fanfold ").splitlines()[index].replace("/srv/afplib", ".").split()
    fanfold(*words[1:], cwd=tmp_path)
    texts = pdf.texts(tmp_path / words[words.index("-o") + 1])
    assert len(texts) == pages and "PAGE-1" in texts[0]

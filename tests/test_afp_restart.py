"""Page mode goes on from any sheet: in a new formatter, and on a printer that is backspaced."""

import collections

import pytest

from harness import BUILD, ROOT, afp, compile_c, drawing, pdf, run
from harness.afp import (ccp, condition, data_map, document, formdef, invoke, label, lines, lnd,
                         medium, overlay, page, pagedef, place, resources, side, stream, wrap)
from harness.operating import halt_past, pass_page


@pytest.fixture(scope="module")
def passes(tmp_path_factory):
    """Gives the pages of each pass, by the number of pages that come before it."""
    folder, library = tmp_path_factory.mktemp("restart"), BUILD / "drivers" / "format"
    program = compile_c(ROOT / "tests/programs/restart-points.c", folder / "restart-points",
                        f"-L{library}", f"-Wl,-rpath,{library}", "-lfanfold-format")

    def format_all(data, *attributes):
        (folder / "data").write_bytes(data)
        found = collections.defaultdict(list)
        for line in run(program, folder / "data", "DATATYPE", "AFP", "CC", "ASA", "ENCODING", "037",
                        *attributes).stdout.splitlines():
            first, description = line.split(" ", 1)
            found[int(first)].append(description)
        for first, rest in found.items():
            assert rest == found[0][first:], f"after page {first}"
        return found

    return format_all


def statement(word):
    return page(label(word), afp.include("IPO", "O1LOGO"))


def logo(word):
    return dict(O1LOGO=overlay(label(word)))


def test_a_document_goes_on_from_every_sheet(passes):
    form = formdef(medium("TWO", side(2), side(2)), medium("UP", side(n_up=2), copies=2))
    found = passes(stream(
        resources(**logo("FILE"), F1A=form),
        document(wrap("group", "ONE", afp.tag("A", "1"), invoke("IMM", "TWO"), statement("A")),
                 wrap("group", "TWO", resources(**logo("GROUP")), invoke("IMM", "TWO"),
                      *map(statement, "BCD")),
                 medium("OWN", places=[place(48, 48)]), invoke("IMM", "UP"), *map(statement, "EFG"),
                 invoke("IMM", "OWN"), *map(statement, "HI")),
        resources(**logo("NEXT")), document(*map(statement, "JK"))))
    assert list(found) == [0, 2, 4, 6, 8, 10, 11, 12, 13]
    assert ["GROUP" in each for each in found[0][:8]] == [False] * 2 + [True] * 3 + [False] * 3


def test_line_data_goes_on_from_every_page(passes):
    def testing(title, i):
        return data_map(title, lines(3, i=i, test=4) + [lnd(length=1, ccp=1)])

    definition = pagedef(ccp(1, condition("=", "X", 2, data="RIGHT"),
                             condition("changed", " ", 1, medium_map=4, data=1)),
                         testing("LEFT", 240), testing("RIGHT", 960))
    form = formdef(medium("NEAR"), medium("FAR", places=[place(96, 96)]))
    found = passes(stream(resources(P1A=definition, F1A=form), "1A1", " A2", "0A3", " A4", "1B5",
                          " B6", " B7", " C8", " X9", " C10", invoke("IDM", "LEFT"), " C11"))
    assert list(found) == list(range(len(found[0]))) and len(found) > 5
    assert sum(each.count("@") for each in found[0]) == 11


def test_the_sides_and_tray_reach_the_device(passes):
    def sides(data, *attributes):
        return [" ".join(each.split()[:3]) for each in passes(stream(data), *attributes)[0]]

    one = document(page(label("A")))
    tumble = resources(F1A=formdef(medium("M", side(3, tray=2), side(3, tray=2))))
    assert sides(tumble + one) == ["duplex=2 back=0 tray=2", "duplex=2 back=1 tray=2"]
    assert sides(one, "FORMDEF", "A10111") == ["duplex=1 back=0 tray=1", "duplex=1 back=1 tray=1"]
    assert sides(one) == ["duplex=0 back=0 tray=0"]


def test_a_pdf_is_backspaced_page_by_page(serve, tmp_path):
    source = drawing.draw(tmp_path / "in.pdf", *(drawing.page(drawing.text(f"PAGE-{n}"))
                                                 for n in range(1, 301)))
    server = serve("PRT1 DRIVER=3800,CLASS=A,OUTDIR={outdir},SEP=NO,PPM=600\n")
    job = server.submit(source)
    at = halt_past(server, 3)
    server.console("$B PRT1,2")
    server.console("$S PRT1")
    pass_page(server, at + 1)
    server.console("$F PRT1,D")
    assert pdf.labels(server.wait_for_pdf(job))[:at + 3] == [
        f"PAGE-{n}" for n in (*range(1, at + 1), at - 1, at, at + 1)]

"""What reaches an IPP printer: the format, the paper, and the job's attributes."""

import getpass

import pytest
from PIL import ImageOps

from harness import fanfold, ipp, languages, listing, pdf
from harness.printing import labels, labels_by_job, pages, print_to

FULL_PAGE = "1" + "\n ".join(f"L{line:02}{'X' * 125} END" for line in range(1, 67)) + "\n"

A4_PRINTER = """
ATTR mimeMediaType document-format-supported application/pdf
ATTR keyword media-supported na_letter_8.5x11in,iso_a4_210x297mm,iso_a3_297x420mm
ATTR collection media-size-supported {
  MEMBER integer x-dimension 29700 MEMBER integer y-dimension 42000
}
ATTR keyword media-default na_letter_8.5x11in
ATTR keyword media-source-supported tray-1,tray-2
ATTR keyword output-bin-supported face-down,stacker-3
ATTR keyword sides-supported one-sided,two-sided-long-edge,two-sided-short-edge
ATTR collection media-col-ready {
  MEMBER collection media-size { MEMBER integer x-dimension 21000 MEMBER integer y-dimension 29700 }
  MEMBER keyword media-source tray-1
  MEMBER integer media-left-margin 500 MEMBER integer media-right-margin 500
  MEMBER integer media-top-margin 3000 MEMBER integer media-bottom-margin 1000
},{
  MEMBER collection media-size { MEMBER integer x-dimension 29700 MEMBER integer y-dimension 42000 }
  MEMBER keyword media-source tray-2
}
"""


@pytest.fixture
def a4_printer(peers, tmp_path):
    (tmp_path / "a4.conf").write_text(A4_PRINTER)
    return peers.eve(None, "-a", tmp_path / "a4.conf")


def millimetres(path):
    return [tuple(round(side * 25.4 / 72) for side in size) for size in pdf.sizes(path)]


def test_pdf_is_preferred_and_the_job_has_its_name_and_owner(peers):
    printer = peers.eve("image/pwg-raster,application/pdf")
    print_to(printer.uri, listing(3), "--jobname", "PAYROLL")
    (document,), (job,) = printer.printed(), printer.jobs()
    pdf.check(document)
    assert labels(printer) == pages(1, 3)
    assert pdf.sizes(document) == [(612, 792)] * 3
    assert job["job-state"] == "completed"
    assert job["job-name"].startswith("PAYROLL.JOB")
    assert job["job-originating-user-name"].lower() == getpass.getuser().lower()
    assert len(set(pdf.image(document).crop((0, 0, 500, 600)).getdata())) == 1, "no green bars"


def test_the_wide_form_is_turned_into_the_printable_area_of_the_loaded_paper(a4_printer):
    print_to(a4_printer.uri, FULL_PAGE)
    (document,) = a4_printer.printed()
    assert millimetres(document) == [(210, 297)]
    words = [word.text for word in pdf.words(document)[0]]
    assert words.count("END") == 66 and len(words) == 132
    left, top, right, bottom = languages.ink_box(pdf.image(document, dpi=127))  # 5 dots a mm
    assert left >= 25 and right <= 1025 and top >= 150 and bottom <= 1435
    assert bottom - top > 1100


def test_a_form_chooses_media_tray_and_bin(a4_printer, serve):
    server = serve(f"PRT1 DRIVER=IPP,CLASS=A,SEP=NO,URI={a4_printer.uri}\n"
                   "FORM(BIG) INTRAY=2,OUTBIN=3\nFORM(US) MEDIA=LETTER")
    for options in ["--forms", "BIG", "--duplex", "tumble"], ["--forms", "US"]:
        server.wait_for_purge(server.submit(*options, input=listing(2)))
    first, second = a4_printer.attributes(1), a4_printer.attributes(2)
    assert "media-source=tray-2" in first["IPP_MEDIA_COL"]
    assert (first["IPP_OUTPUT_BIN"], first["IPP_SIDES"]) == ("stacker-3", "two-sided-short-edge")
    assert (second["IPP_MEDIA"], second["IPP_SIDES"]) == ("na_letter_8.5x11in", "one-sided")
    assert [millimetres(path)[0] for path in a4_printer.printed()] == [(297, 420), (216, 279)]


def test_what_the_printer_lacks_is_reported_once(peers):
    printer = peers.eve()
    result = print_to(printer.uri, listing(4), "--duplex", "normal", "--media", "a3", "--intray",
                      "attic", JOBPAGES=2)
    for warning in "both sides", "MEDIA is ignored", "INTRAY=attic is ignored":
        assert result.stderr.count(warning) == 1, result.stderr
    assert labels(printer) == pages(1, 4)


def test_a_long_group_is_cut_on_sheet_boundaries(peers):
    printer = peers.eve("application/pdf", "-2")
    print_to(printer.uri, listing(9), "--duplex", "normal", JOBPAGES=3)
    assert labels_by_job(printer) == [pages(1, 4), pages(5, 8), pages(9, 9)]
    assert [pdf.page_count(path) for path in printer.printed()] == [4, 4, 2]


@pytest.mark.parametrize("formats, parameters, options, mode, dpi", [
    ("image/pwg-raster", {"RESOLUTION": 400}, [], "L", 600),
    ("image/urf", {}, [], "L", 600),
    ("image/pwg-raster", {}, ["--paper", "greenbar"], "RGB", 300),
])
def test_a_raster_shows_what_the_pdf_does(peers, formats, parameters, options, mode, dpi):
    printer = peers.eve(f"{formats},application/pdf", "-s", "10,10")
    text = listing(1, lines=30)
    print_to(printer.uri, text, *options)
    print_to(printer.uri, text, *options, LANGUAGE="URF" if "urf" in formats else "PWGRASTER",
             **parameters)
    reference, document = printer.printed()
    (page,) = languages.raster(document)
    assert (page.dpi, page.image.mode, page.image.size) == (dpi, mode, (8.5 * dpi, 11 * dpi))
    assert languages.difference(page.image, pdf.image(reference, dpi=150)) < 0.15


def rewriting(old, new):
    def meddle(call):
        return call.forward().replace(old, new)
    return meddle


def test_a_raster_only_printer_gets_its_backs_the_way_it_scans_them(peers):
    printer = peers.eve("image/pwg-raster", "-2")
    name = "pwg-raster-document-sheet-back"
    meddle = rewriting(*(ipp.attribute(ipp.KEYWORD, name, way) for way in ("normal", "rotated")))
    with ipp.Proxy(printer, meddle) as proxy:
        print_to(proxy.uri, listing(1, lines=30) * 2, "--duplex", "normal")
    front, back = languages.raster(printer.printed()[0])
    assert front.duplex and back.duplex
    assert languages.difference(front.image, back.image.rotate(180)) < 0.1
    assert languages.difference(front.image, ImageOps.flip(back.image)) > 0.5


def test_a_printer_with_only_black_pixels(peers):
    printer = peers.eve("image/pwg-raster")
    with ipp.Proxy(printer, rewriting(b"sgray_8", b"cmyk_16")) as proxy:
        print_to(proxy.uri, listing(1, lines=30))
    print_to(printer.uri, listing(1, lines=30))
    (black,), (grey,) = map(languages.raster, printer.printed())
    assert black.image.mode == "1"
    assert languages.difference(black.image, grey.image) < 0.1


def test_an_old_printer_with_postscript_and_no_create_job(peers, tmp_path):
    without = rewriting(*(ipp.attribute(ipp.ENUM, "", code) for code in (ipp.CREATE_JOB, 4)))

    def meddle(call):
        reply = without(call)
        return reply if call.body.startswith(b"\1\1") else ipp.message(ipp.WRONG_VERSION)

    printer = peers.eve("application/postscript")
    with ipp.Proxy(printer, meddle) as proxy:
        print_to(proxy.uri, listing(2))
    assert ipp.PRINT_JOB in proxy.operations and ipp.CREATE_JOB not in proxy.operations
    converted = languages.postscript_to_pdf(printer.printed()[0].read_bytes(), tmp_path / "ps.pdf")
    assert pdf.labels(converted) == pages(1, 2)


def test_emulate_picks_the_formatting(peers):
    printer = peers.eve()
    for model in "1403", "3800":
        print_to(printer.uri, listing(1), "--chars", "GT15", EMULATE=model)
    wide, narrow = (word for path in printer.printed() for word in pdf.words(path)[0]
                    if word.text == "PAGE-1")
    assert (narrow.bottom - narrow.top) / (wide.bottom - wide.top) == pytest.approx(2 / 3, 0.05)


def test_mistakes_in_the_set_up_are_named(peers):
    printer = peers.eve("image/jpeg")
    for uri, mend in [(printer.uri, "its formats are: "),
                      (printer.uri + "/wrong", "not-found"),
                      (printer.uri.replace("//", "//me:hunter2@"), "use USER and PASSFILE")]:
        result = print_to(uri, listing(1), check=False)
        assert result.returncode == 1 and mend in result.stderr, result.stderr
        assert "hunter2" not in result.stderr
    assert printer.jobs() == []


def test_check_driver(peers):
    printer = peers.eve()
    fanfold("check-driver", "--read-back", printer.folder / "printed", "IPP", f"URI={printer.uri}",
            "JOBPAGES=5", timeout=600)

"""Page-mode data that cannot be printed: each is refused with its record, field and cause."""

import pytest

from harness import afp, listing, pdf
from harness.afp import (Printed, control, data_map, document, field, include, invoke, label, lines,
                         lnd, overlay, page, pagedef, resources, stream, text)


def on_a_page(*parts, **inline):
    return (resources(**inline) if inline else b"") + document(page(*parts))


def with_lnds(*lnds, ccps=b"", record="1A"):
    return stream(resources(P1BAD=pagedef(ccps, data_map("MAP", lnds))), record)


def avalanche():
    """Each overlay includes the next a hundred times."""
    levels = {f"O1L{n}": overlay(include("IPO", f"O1L{n + 1}") * 100) for n in range(8)}
    return on_a_page(include("IPO", "O1L0"), **levels, O1L8=overlay(label("X")))


FAULTS = {
    "length": (stream(afp.wrap("document", "")[:17]) + b"\0\x0E\0\0\x5A\0\x20\xD3\xEE\xEE\0\0\0\0",
               r"record 2\b.*(length|bytes)"),
    "no end": (document(page(label("A")))[:-18], r"record 2 \(BPG\): the data ends before its End"),
    "wrong end": (on_a_page(field(0xA89B)), r"record 9 \(EPG\): the BPT of record 8 has not been"),
    "no size": (document(afp.wrap("page", "")), r"record 2 \(BPG\): it has no PGD"),
    "huge page": (document(page(size=(9999999, 100))), r"record 5 \(PGD\): a size of"),
    "short control": (on_a_page(text(control("AMI", b"\1"))), r"record 9 \(PTX\): its AMI control"),
    "cut control": (on_a_page(text(control("TRN", "ABC")[:-1])), r"record 9 \(PTX\).*past the end"),
    "missing overlay": (on_a_page(include("IPO", "O1GONE")),
                        r"record 8 \(IPO\): overlay O1GONE is not in .*--resources"),
    "missing segment": (on_a_page(include("IPS", "S1GONE")),
                        r"record 8 \(IPS\): page segment S1GONE"),
    "missing medium": (resources(F1A=afp.formdef(afp.medium("A"))) + document(invoke("IMM", "B")),
                       r"record \d+ \(IMM\): form definition F1A has no medium map B"),
    "missing data map": (with_lnds(*lines(1), record=invoke("IDM", "NONE")),
                         r"record \d+ \(IDM\): page definition P1BAD has no data map NONE"),
    "overlay in itself": (on_a_page(include("IPO", "O1A"), O1A=overlay(include("IPO", "O1B")),
                                    O1B=overlay(include("IPO", "O1A"))),
                          r"record \d+ \(IPO\): overlay O1A includes itself"),
    "segment in itself": (on_a_page(include("IPS", "S1A"),
                                    S1A=afp.wrap("segment", "", include("IPS", "S1A"))),
                          r"record 4 \(IPS\): page segment S1A includes itself"),
    "avalanche": (avalanche(), r"record \d+ \(IPO\): the page, with all that it includes, is more"),
    "reuse loop": (with_lnds(lnd(0, 40, 1, 1, 2, ends=True), lnd(reuse=1)),
                   r"P1BAD: record \d+ \(LND\): the chain that reuses a record from LND 1 loops"),
    "spacing loop": (with_lnds(lnd(0, 40, 2), lnd(0, 80, 2)),
                     r"\(LND\): spacing loops through LND 2"),
    "test loop": (with_lnds(lnd(0, 40, ends=True, test=1)), r"\(LND\): the chain of tests"),
    "CCP loop": (with_lnds(lnd(0, 40, ends=True, test=2), lnd(ccp=1),
                           ccps=afp.ccp(1, afp.condition("always"), then=1)),
                 "chain of CCPs loops"),
    "no such LND": (with_lnds(lnd(0, 40, 7)), r"\(LND\): it leads to LND 7, but there are only 1"),
    "no channel": (with_lnds(*lines(3), record="5A"),
                   r"record \d+ \(line data\): it skips to channel 5"),
    "huge IOCA": (on_a_page(afp.ioca((65535, 65535), b"\0", bits=24)),
                  r"record \d+ \(IPD\): the image claims 65535 by 65535 points.* 12288 MiB"),
    "huge G4": (on_a_page(afp.ioca((65535, 65535), b"\xFF", 0x82)), r"\(IPD\): the image claims"),
    "short IOCA": (on_a_page(afp.ioca((80, 80), b"\0")), r"\(IPD\).*has only 1 bytes of data"),
    "huge cell": (on_a_page(afp.im_image(0, 0, afp.cell(0, 0, (8, 1), (65534, 65534), b"\1"))),
                  r"record 11 \(ICP\): the image claims 65534 by 65534"),
    "bad LZW": (on_a_page(afp.ioca((8, 8), b"\x80\x7F\xFF", 0x0D)), r"\(IPD\): the compressed"),
    "bad runs": (on_a_page(afp.ioca((8, 8), b"\5A", 0x0C)), r"\(IPD\): the compressed data is"),
    "huge LZW": (on_a_page(afp.ioca((65535, 65535), b"\x80", 0x0D)), r"\(IPD\): the image claims"),
    "bad JPEG": (on_a_page(afp.ioca((8, 8), b"JPEG?", 0x83)), r"\(IPD\): the JPEG data is damaged"),
    "no pages": (afp.formdef(afp.medium("A")), "the data has no pages"),
    "bad PDF": (b"%PDF-1.4\nnothing more\n", "data.afp: the PDF cannot be read: (?!the PDF)"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_refusal(capped, tmp_path, fault):
    data, reason = FAULTS[fault]
    printed = Printed(tmp_path, data, check=False)
    assert printed.status == 1 and printed.says(reason), printed.messages


def test_a_name_is_never_a_path(tmp_path):
    (tmp_path / "O1OUT").write_bytes(overlay(label("OUTSIDE")))
    printed = Printed(tmp_path, on_a_page(include("IPO", "../O1OUT")), check=False)
    assert printed.status == 1 and printed.says(r"overlay \.\./O1OUT is not in")


def test_a_bad_job_is_held_and_the_next_prints(serve):
    server = serve("PRT1 DRIVER=3800,CLASS=A,OUTDIR={outdir},SEP=NO\n")
    bad = server.submit(input=FAULTS["overlay in itself"][0])
    good = server.submit(input=listing(1))
    assert pdf.labels(server.wait_for_pdf(good)) == ["PAGE-1"]
    server.wait_for_log("overlay O1A includes itself")
    assert server.job(bad) and not server.pdfs(bad)

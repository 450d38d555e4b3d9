"""Printers that take a stream of bytes: on a raw TCP port, and on an emulated USB."""

import os
import re

import pytest
from PIL import Image

from harness import fanfold, languages, listing, pdf, wait_for
from harness.peers import Sink
from harness.printing import labels_in, pages, print_to, wait_for_trouble


@pytest.fixture
def sink(peers):
    return peers(Sink())


def config(uri, more=""):
    return f"PRT1 DRIVER=USB,CLASS=A,SEP=NO,URI={uri}{more}"


def as_text(count, lines=3):
    body = "".join(f"\r\nLINE {line} OF THE REPORT" for line in range(2, lines + 1))
    return b"\r" + "".join(f"{label}{body}\r\f" for label in pages(1, count)).encode()


def saved(data, path):
    path.write_bytes(data)
    return path


# ---- Languages ----

def test_text_keeps_lines_columns_and_overstrikes(sink):
    full = "1" + "\n ".join(f"L{line}" for line in range(1, 67))
    print_to(sink.uri, f"1  TITLE\n+  _____\n+  TIT\n-   TOTAL  9\n{full}\n1LAST\n",
             LANGUAGE="TEXT")
    first, second, third, rest = sink.jobs[0].decode().split("\r\f")
    assert first == "\r  TITLE\r  TIT\r  _____\r\n\r\n\r\n   TOTAL  9"
    assert second.split("\r\n") == [f"L{line}" for line in range(1, 67)]
    assert (third, rest) == ("LAST", "")


def test_text_is_in_the_printers_character_set_or_says_what_it_changed(sink):
    assert "replaced" not in print_to(sink.uri, "1é┌─\n", LANGUAGE="TEXT", CHARSET="cp437").stderr
    assert "replaced: 4" in print_to(sink.uri, "1é┌─Ж\n", LANGUAGE="TEXT").stderr
    assert sink.jobs == [b"\r\x82\xda\xc4\r\f", b"\re+-?\r\f"]


@pytest.mark.parametrize("language", ["TEXT", "PCL"])
def test_control_bytes_never_reach_the_printer(sink, language):
    print_to(sink.uri, "1A\x1b%-12345X@PJL \x1b&l9X\x07\x0e\x9bZ\n", "--encoding", "utf-8",
             LANGUAGE=language, CHARSET="ISO-8859-1")
    (job,) = sink.jobs
    assert b"@PJL" in job and b"\x1b&l9X" not in job and languages.UEL not in job
    assert not set(job) & {0x07, 0x0e, 0x9b}


def test_pass_through_sends_them(sink):
    text = "1\x1bEBOLD\x1bF\n0\x0fSMALL\n1NEXT\n"
    print_to(sink.uri, text, PASSTHROUGH="YES")
    records = "".join(line.ljust(20) for line in text.splitlines()).encode("cp037")
    print_to(sink.uri, records, "--recfm", "FBA", "--lrecl", "20", "--encoding", "037",
             PASSTHROUGH="YES")
    assert sink.jobs == [b"\r\x1bEBOLD\x1bF\r\n\n\x0fSMALL\r\fNEXT\r\f"] * 2


def test_pcl_is_the_default_on_a_socket_and_fits_the_wide_form(sink):
    print_to(sink.uri, f"1{'A' * 130}é╬\n" + " .\n" * 64 + " END\n1NEXT\n")
    first, second = languages.pcl(sink.jobs[0])
    top, end = first.texts[0], first.texts[-1]
    scale = (11 - 0.5) / 14.875
    assert first.landscape and "".join(text.text for text in first.texts).startswith(
        "A" * 130 + "é╬")
    assert top.pitch == pytest.approx(10 / scale, 0.01)
    assert top.x == end.x == pytest.approx(18 + pdf.WIDE_FORM_MARGIN * scale, abs=0.2)
    assert end.y - top.y == pytest.approx(65 * 12 * scale, abs=0.2)
    assert 18 < top.y and end.y < 612 - 18
    assert [text.text for text in second.texts] == ["NEXT"]


def test_pcl_and_postscript_show_what_the_pdf_does(sink, tmp_path):
    for language in "PDF", "PCL", "POSTSCRIPT":
        print_to(sink.uri, listing(1, lines=30) + " Ж IS NOT IN PCL\n", LANGUAGE=language)
    reference = pdf.image(saved(sink.jobs[0], tmp_path / "sent.pdf"), dpi=150)
    (bitmap,) = languages.pcl(sink.jobs[1])
    assert languages.difference(bitmap.image, reference) < 0.15
    converted = languages.postscript_to_pdf(sink.jobs[2], tmp_path / "converted.pdf")
    assert pdf.sizes(converted) == [(612, 792)]
    assert languages.difference(pdf.image(converted, dpi=150), reference) < 0.15


def test_pjl_carries_the_ticket_and_nothing_of_the_jobs_own(sink, tmp_path):
    print_to(sink.uri, listing(2), "--jobname", "PAYROLL", "--media", "a4", "--duplex", "tumble",
             "--intray", "2", "--outbin", 'upper" x=1', LANGUAGE="PDF", PJL="YES")
    commands, document = languages.unframe(sink.jobs[0])
    assert re.fullmatch(r'@PJL JOB NAME="PAYROLL\.JOB\d+"', commands[0])
    assert commands[2:] == ["@PJL SET PAPER=A4", "@PJL SET MEDIASOURCE=TRAY2",
                            "@PJL SET OUTBIN=UPPERX1", "@PJL SET DUPLEX=ON",
                            "@PJL SET BINDING=SHORTEDGE", "@PJL ENTER LANGUAGE=PDF"]
    assert pdf.labels(saved(document, tmp_path / "sent.pdf")) == pages(1, 2)


def test_a_pjl_command_inside_a_pdf_is_not_sent(sink, tmp_path):
    Image.new("L", (8, 8)).save(tmp_path / "in.pdf", comment=languages.UEL + b"@PJL")
    data = (tmp_path / "in.pdf").read_bytes()
    if languages.UEL not in data:  # older Pillows write no comment: use the JFIF segment's room
        at = data.index(b"JFIF\0") + 5
        data = data[:at] + languages.UEL + data[at + len(languages.UEL):]
    result = fanfold("print", saved(data, tmp_path / "in.pdf"), "--to", sink.uri, "--param",
                     "LANGUAGE=PDF", check=False)
    assert result.returncode == 1 and "holds a PJL command" in result.stderr
    assert sink.connections == 0


# ---- A raw port ----

def test_a_refused_and_a_broken_connection_are_tried_again(peers, serve):
    sink = peers.enter_context(Sink())
    sink.resets = 1
    server = serve(config(sink.uri, ",LANGUAGE=TEXT"))
    job = server.submit(input=listing(5))
    wait_for_trouble(server, "Connection refused")
    sink.start()
    server.wait_for_purge(job)
    assert (sink.jobs, len(sink.broken)) == ([b"\r\f" + as_text(5)], 1)


def test_a_port_that_takes_nothing_is_not_responding_and_loses_nothing(sink, serve):
    sink.taking.clear()
    server = serve(config(sink.uri, ",LANGUAGE=TEXT,TIMEOUT=1"))
    job = server.submit(input=listing(100, lines=60))
    wait_for_trouble(server, "takes no data")
    sink.taking.set()
    server.wait_for_purge(job)
    assert wait_for(lambda: sink.jobs) == [as_text(100, 60)]


# ---- USB ----

@pytest.mark.parametrize("listed, start", [
    ("PJL,PCL,POSTSCRIPT,PDF", b"%PDF-"),
    ("PCL,PostScript Level 3 Emulation", b"%!PS-Adobe"),
    ("PJL,PCL5e,PCLXL", b"\x1bE"),
    ("ESCPL2,BDC,D4", b"\rPAGE-1"),
])
def test_the_device_id_picks_the_language(peers, listed, start):
    printer = peers.usb(listed)
    print_to(printer.URI, listing(2), env=printer.env)
    data = printer.data()
    assert (languages.unframe(data)[1] if "PJL" in listed else data).startswith(start)
    assert printer.events()[2:] == ["detach", "claim", "release", "attach"]


def test_a_printer_with_no_known_language_gets_nothing_until_told(peers):
    printer = peers.usb("PCLXL,PCLM,GDI")
    result = print_to("usb:", listing(1), env=printer.env, check=False)
    assert result.returncode == 1 and "set LANGUAGE" in result.stderr and printer.data() == b""
    print_to("usb:?serial=FF%2042", listing(1), env=printer.env, LANGUAGE="TEXT")
    assert printer.data() == as_text(1)


@pytest.mark.parametrize("uri", ["usb:1209:0002", "usb:1209:0001?serial=FF43"])
def test_another_printer_is_left_alone(peers, serve, uri):
    printer = peers.usb()
    server = serve(config(uri), env=printer.env)
    server.submit(input=listing(1))
    wait_for_trouble(server, f"no printer {uri} is plugged in")
    assert "claim" not in printer.events()


def test_paper_out_a_partial_write_and_a_stall_lose_and_repeat_nothing(peers, serve):
    printer = peers.usb().command("until 100").command("paper 0").command("stall 333")
    server = serve(config(printer.URI), env=printer.env)
    job = server.submit(input=listing(10))
    wait_for_trouble(server, "out of paper")
    printer.command("until -1")
    wait_for(lambda: printer.data() == as_text(10), printer.data)
    server.wait_for_state("INTERVENTION")
    assert server.job(job), "the pages are only in the printer's buffer"
    printer.command("paper 1")
    server.wait_for_purge(job)
    assert printer.data() == as_text(10) and "clear halt" in printer.events()


@pytest.mark.parametrize("fault", ["unplug", "kill"])
def test_only_the_pages_since_the_checkpoint_are_repeated(peers, serve, fault):
    taken = len(as_text(4)) + len(as_text(1)) + 10
    printer = peers.usb().command(f"until {taken}")
    server = serve(config(printer.URI, ",CKPTPAGE=4"), env=printer.env)
    job = server.submit(input=listing(10))
    wait_for(lambda: len(printer.data()) == taken, server.log)
    if fault == "unplug":
        printer.command("unplug")
        wait_for_trouble(server, "is plugged in")
        printer.command("until -1").command("plug")
    else:
        server.kill()
        printer.command("unplug").command("until -1").command("plug")
        server.start()
    server.wait_for_purge(job)
    assert labels_in(printer.data()) == pages(1, 6) + pages(5, 10)
    assert printer.data()[taken:].startswith(b"\r\f\rPAGE-5"), "the broken page is ejected"
    assert printer.data().count(b"\f") == 12


def test_after_a_crash_no_job_runs_into_the_remains_of_another(peers, serve):
    printer = peers.usb("POSTSCRIPT").command("until 500")
    server = serve(config(printer.URI), env=printer.env)
    job = server.submit(input=listing(2))
    wait_for(lambda: len(printer.data()) == 500, server.log)
    server.kill()
    printer.command("unplug").command("until -1").command("plug")
    server.start().wait_for_purge(job)
    server.wait_for_purge(server.submit(input=listing(1)))
    assert printer.data()[500:].startswith(b"%!PS") and printer.events().count("soft reset") == 1


def test_a_text_printer_is_backspaced_from_the_page_that_it_has_reached(peers, serve):
    taken = len(as_text(5)) + 3
    printer = peers.usb().command(f"until {taken}")
    server = serve(config(printer.URI), env=printer.env)
    job = server.submit(input=listing(8))
    wait_for(lambda: server.printer()["page"] == 5, server.log)
    server.console("$BPRT1,2")
    wait_for(lambda: "release" in printer.events(), server.log)
    printer.command("until -1")
    server.wait_for_purge(job)
    assert labels_in(printer.data()) == pages(1, 5) + pages(4, 8)
    assert printer.data()[taken:].startswith(b"\r\f"), "the broken page is ejected"


def test_check_driver(peers):
    printer = peers.usb()
    fanfold("check-driver", "--read-back", printer.folder, "USB", f"URI={printer.URI}",
            env=os.environ | printer.env, timeout=600)


def test_crashes_on_a_socket_pass_check_driver(sink):
    fanfold("check-driver", "--only", "crash", "USB", f"URI={sink.uri}", timeout=600)

"""Printing through a private CUPS server."""

import os

import pytest

from harness import fanfold, languages, listing, pdf, wait_for
from harness.peers import Cupsd
from harness.printing import labels, pages, print_to, wait_for_trouble


@pytest.fixture
def cups(peers):
    return peers(Cupsd())


def test_a_driverless_queue_prints_with_its_default_options(cups, peers):
    printer = peers.eve("image/pwg-raster", "-2")
    cups.add_queue("office", printer.uri, driverless=True)
    cups.run("lpadmin", "-p", "office", "-o", "Duplex=DuplexNoTumble", "-o", "PageSize=A4")
    print_to("cups:office", listing(2, lines=30), "--jobname", "PAYROLL", env=cups.env)
    (job,) = cups.jobs()
    assert job["job-state"] == "completed" and job["job-name"].startswith("PAYROLL.")
    front, back = languages.raster(printer.printed()[0])
    assert front.duplex and round(front.image.height / front.dpi * 25.4) == 297
    assert languages.ink_box(front.image) and languages.ink_box(back.image)


def test_queues_are_found_as_lp_finds_them(cups, monkeypatch):
    for variable in "LPDEST", "PRINTER":
        monkeypatch.delenv(variable, raising=False)
    for name in "first", "second":
        cups.add_queue(name, "file:///dev/null")
    assert "no default queue" in print_to("cups:", listing(1), env=cups.env, check=False).stderr
    assert "no queue third" in print_to("cups:third", listing(1), env=cups.env, check=False).stderr

    cups.run("lpadmin", "-d", "first")
    cups.run("lpoptions", "-p", "second/tall", "-o", "media=legal", "-o", "job-priority=7")
    print_to("cups:", listing(1), env=cups.env)
    print_to("cups:", listing(1), env=cups.env | {"LPDEST": "second"})
    print_to("cups:second/tall", listing(1), env=cups.env)
    assert [(job["job-printer-uri"].split("/")[-1], job["job-priority"]) for job in cups.jobs()] \
        == [("first", 50), ("second", 50), ("second", 7)]
    assert pdf.sizes(cups.folder / "spool" / "d00003-001") == [(612, 1008)]


def test_a_paused_queue_and_a_crash(cups, peers, serve):
    printer = peers.eve()
    cups.add_queue("raw", printer.uri)
    cups.run("cupsdisable", "raw")
    server = serve("PRT1 DRIVER=CUPS,CLASS=A,SEP=NO,URI=cups:raw", env=cups.env)
    job = server.submit(input=listing(3))
    wait_for_trouble(server, "paused")
    server.kill()
    server.start().wait_for_log("paused", 2)
    cups.run("cupsenable", "raw")
    server.wait_for_purge(job)
    assert len(cups.jobs()) == 1 and labels(printer) == pages(1, 3)


def test_cancel_takes_the_job_off_the_queue(cups, serve):
    cups.add_queue("null", "file:///dev/null")
    cups.run("cupsdisable", "null")
    server = serve("PRT1 DRIVER=CUPS,CLASS=A,SEP=NO,URI=cups:null", env=cups.env)
    job = server.submit(input=listing(3))
    wait_for_trouble(server, "paused")
    server.console("$CPRT1")
    server.wait_for_purge(job)
    wait_for(lambda: [each["job-state"] for each in cups.jobs()] == ["canceled"], cups.jobs)


def test_discovery_gives_lines_that_a_server_takes(cups, peers, serve):
    usb, printer = peers.usb(), peers.eve()
    cups.add_queue("office", printer.uri)
    lines = fanfold("drivers", "--discover", env=os.environ | cups.env | usb.env).stdout
    for keywords in ("DRIVER=CUPS", "URI=cups:office", f"URI={printer.uri}",
                     "URI=usb:1209:0001?serial=FF%2042", "Fanfold Test Printer"):
        assert keywords in lines.replace("'", "")
    assert len(serve(lines, env=cups.env | usb.env).status()["printers"]) == 3


def test_check_driver(cups):
    cups.add_queue("null", "file:///dev/null")
    fanfold("check-driver", "CUPS", "URI=cups:null", "JOBPAGES=8", env=os.environ | cups.env,
            timeout=600)

"""The limits of docs/connecting.md, each at its value and just past it, under caps."""

import contextlib

import pytest

from harness import free_port, listing, pdf, wait_for
from harness.senders import Lpd, SocketPrinter
from test_limits import costly, try_limit

pytestmark = pytest.mark.usefixtures("capped")

PRINTER = "PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},SEP=NO\n"


def test_lpd(serve):
    port = free_port()
    server = serve(f"LPD LISTEN={port}\n")

    def converse(*steps):
        with Lpd(port) as sender:
            assert sender.ask("\2A\n") == b"\0"
            for step in steps:
                if step(sender) != b"\0":
                    return sender.rest().decode()
        return None

    def control(*lines):
        return converse(lambda sender: sender.control(*lines))

    try_limit(lambda n: converse(lambda sender: sender.ask("\0031 ".ljust(n, "d") + "\n")),
              1024, "1024 bytes")
    try_limit(lambda n: control("fd", "Z" * (n - 4)), 256 * 1024, "at most 262144 bytes")
    try_limit(lambda n: control(*(f"fd{k}" for k in range(n))), 1000, "1000 files")
    try_limit(lambda n: converse(*[lambda sender: sender.data("A")] * n), 1000, "1000 files")
    assert [job for job in server.status()["jobs"] if job["name"] != "SYSLOG"] == []


def test_a_side_file(serve, tmp_path):
    folder = tmp_path / "in"
    folder.mkdir()
    for name, size in ("most", 65536), ("more", 65537):
        (folder / f"{name}.attrs").write_text("CLASS=A\n#".ljust(size))
        (folder / name).write_text(listing(1, name.upper()))
    server = serve(f"{PRINTER}HOTFOLDER(IN) DIR={folder}\n")
    server.wait_for_log("a side file has at most 65536 bytes")
    assert [pdf.labels(path) for path in wait_for(server.pdfs, server.log)] == [["MOST-1"]]


def test_a_long_line_from_hercules_goes_on_in_the_next_record(serve):
    with contextlib.closing(SocketPrinter()) as guest:
        server = serve(f"HERCULES(A) CONNECT={guest.address}\n")
        guest.send("X" * 65536 + "Y\n")
        guest.drop()
        (job,) = wait_for(lambda: [job for job in server.status()["jobs"]
                                   if job["state"] == "OUTPUT"], server.log)
    assert server.run("browse", job["id"]).stdout.split() == ["X" * 65536, "Y"]


@costly
def test_lpq_lists_the_oldest_thousand(serve):
    port = free_port()
    serve(f"LPD LISTEN={port}\n")

    def listed_after(numbers):
        with Lpd(port) as sender:
            assert sender.ask("\2A\n") == b"\0"
            for number in numbers:
                assert sender.control(f"JN{number}", "fd") == sender.data("A\n") == b"\0"
        with Lpd(port) as asker:
            return asker.rest(b"\3A\n").decode().splitlines()[1:]

    most = listed_after(range(1000))
    assert [line.split()[-3] for line in most] == [f"N{number}" for number in range(1000)]
    *same, last = listed_after([1000])
    assert same == most and "only the oldest 1000" in last


def test_how_far_a_pattern_reaches(serve):
    server = serve("")

    def split(text):
        ids = server.submit("--split", "--cc", "none", "--jobstart", r"^JOB (?<jobname>\w+)",
                            input=f"JOB ONE\n\fBODY\n\f{text}\n").split()
        return [server.job(each)["datasets"][0]["records"] for each in ids]

    assert split("JOB TWO".ljust(1023) + ".") == [2, 1]
    assert split("JOB TWO".ljust(1024) + ".") == [3]
    assert split("TOP\n" * 255 + "JOB TWO") == [2, 256]
    assert split("TOP\n" * 256 + "JOB TWO") == [258, 1]

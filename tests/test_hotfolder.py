"""Hot folders take each complete file exactly once."""

import os
import random
import time

import pytest

from harness import forms, listing, pdf, wait_for

PRINTER = "PRT1 DRIVER=1403,CLASS=AB,OUTDIR={outdir},SEP=NO,OUTNAME='{jobname}.{class}.{jobid}'\n"


@pytest.fixture
def hot(serve):
    def start(options=",SETTLE=0", more=""):
        server = serve(f"{PRINTER}HOTFOLDER(IN) DIR={{folder}}/in{options}\n{more}")
        return server, server.folder / "in"

    return start


def drop(folder, name, data):
    (folder / ".new").write_bytes(data.encode() if isinstance(data, str) else data)
    (folder / ".new").rename(folder / name)


def printed(server, count):
    wait_for(lambda: len(server.pdfs()) >= count, server.log)
    return {path.name.rsplit(".", 2)[0]: pdf.labels(path) for path in server.pdfs()}


def test_attributes_come_from_the_statement_and_a_side_file(hot):
    server, folder = hot(",SETTLE=0,CLASS=B")
    drop(folder, "ledger.lst", forms.fixed(forms.asa(listing(2).splitlines())))
    side = "# payroll\r\nclass=A, COPIES=2,\r\nJOBNAME=WAGES"
    drop(folder, "pay.txt.attrs", side.encode("utf-16"))
    drop(folder, "pay.txt", listing(1))
    assert printed(server, 2) == {"LEDGER.B": ["PAGE-1", "PAGE-2"], "WAGES.A": ["PAGE-1"] * 2}
    wait_for(lambda: not os.listdir(folder))


def test_the_text_of_a_side_file_is_not_changed_in_silence(hot):
    server, folder = hot(",SETTLE=0,CLASS=Z")
    sides = {"windows": "TITLE=Café".encode("cp1252"),
             "mixed": "ROOM=Sövé\nNAME=Naçlärö\nTITLE=Go".encode() + b"\xeb\n"}
    for name, side in sides.items():
        drop(folder, f"{name}.attrs", side)
        drop(folder, name, "TEXT\n")
    server.wait_for_log("refused/mixed: mixed.attrs: line 3: a byte is not UTF-8")
    server.wait_for_log("received windows")
    assert "windows.attrs is read as WINDOWS-1252" in server.log()
    assert server.status()["jobs"][0]["datasets"][0]["attributes"]["TITLE"] == "Café"


def test_a_file_waits_until_it_is_complete(hot):
    server, folder = hot()
    (folder / "copy.part").write_text(listing(1))
    with open(folder / ".slow", "w") as slow:
        (folder / ".slow").rename(folder / "slow")
        slow.write(listing(1, "EARLY"))
        slow.flush()
        drop(folder, "quick", listing(1))
        assert printed(server, 1) == {"QUICK.A": ["PAGE-1"]}
        slow.write(listing(1, "LATE"))
    assert printed(server, 2)["SLOW.A"] == ["EARLY-1", "LATE-1"]
    wait_for(lambda: os.listdir(folder) == ["copy.part"])


def test_a_file_must_stay_unchanged_for_a_while(hot):
    server, folder = hot(",SETTLE=1")
    before = time.monotonic()
    drop(folder, "file", listing(1))
    printed(server, 1)
    assert time.monotonic() - before >= 1


def test_a_refused_file_is_moved_aside_with_its_reason(hot):
    server, folder = hot(more="SPOOLDEF JOBSIZE=100K")
    cut = forms.rdw(forms.asa(listing(2).splitlines()))[:-1]
    (server.folder / "private").write_text("not for the folder's users\n")
    (folder / "link").symlink_to(server.folder / "private")
    drop(folder, "odd.attrs", "\nCOPIES=many\n")
    reasons = {"link": "not a plain file", "cut": "record 6", "empty": "is empty",
               "odd": "odd.attrs: line 2", "big": "JOBSIZE"}
    for name, data in ("cut", cut), ("empty", ""), ("odd", "text\n"), ("big", "text\n" * 30000):
        drop(folder, name, data)
    server.wait_for_log("moved to refused/", len(reasons))
    drop(folder, "cut", cut)
    server.wait_for_log("moved to refused/cut.2")
    for name, reason in reasons.items():
        assert reason in (folder / "refused" / f"{name}.reason").read_text()
    assert (folder / "refused" / "cut").read_bytes() == cut
    assert (folder / "refused" / "odd.attrs").exists()
    assert server.status()["jobs"] == [] and server.pdfs() == []


def test_a_file_waits_for_room_on_the_spool(hot):
    server, folder = hot(more="SPOOLDEF QUOTA=150K")
    data = ("x" * 99 + "\n") * 900
    held = server.submit("--class", "Z", input=data)
    drop(folder, "next", data)
    server.wait_for_log("HOTFOLDER(IN): waiting")
    server.run("purge", held)
    assert list(printed(server, 1)) == ["NEXT.A"]


def test_each_file_prints_once_whenever_the_server_is_killed(hot):
    server, folder = hot()
    chance, count = random.Random(8), 40
    for number in range(count):
        drop(folder, f"f{number}.attrs", "CLASS=B")
        drop(folder, f"f{number}", listing(1))
    for _ in range(8):
        seen = server.log().count("ASA carriage control")
        wait_for(lambda: server.log().count("ASA carriage control") > seen
                 or not os.listdir(folder))
        time.sleep(chance.random() / 200)
        server.kill()
        server.start()
    wait_for(lambda: not os.listdir(folder) and not server.status()["jobs"], server.log)
    assert sorted(path.name.split(".JOB")[0] for path in server.pdfs()) == sorted(
        f"F{number}.B" for number in range(count))

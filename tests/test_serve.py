"""serve, submit and status: the configuration, the spool's promises and its limits."""

import signal
import sqlite3
import subprocess

import pytest

from harness import FANFOLD, PATIENCE, fanfold, listing, pdf, wait_for
from harness.server import Server

PRINTER = "PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},SEP=NO\n"


def test_with_no_configuration_each_kind_of_output_finds_its_printer(serve, tmp_path):
    server = serve(None, "--outdir", tmp_path / "pdf")
    server.outdir = tmp_path / "pdf"
    held = server.submit("--class", "H", input=listing(1))
    plain = server.submit(input=listing(2))
    laser = server.submit("--chars", "GT12", input=listing(1))

    assert pdf.labels(server.wait_for_pdf(plain), r"\bPAGE-\d") == ["PAGE-1", "PAGE-2"]
    assert "PRT1" in pdf.texts(server.wait_for_pdf(plain))[0]
    assert "PRT2" in pdf.texts(server.wait_for_pdf(laser))[0]
    assert server.job(held)["groups"][0]["disposition"] == "HOLD"


def test_a_second_job_of_the_same_name_gets_a_file_of_its_own(serve):
    server = serve(PRINTER.strip() + ",OUTNAME={jobname}.pdf")
    for word in ("ONE", "TWO"):
        server.wait_for_purge(server.submit("--jobname", "SAME", input=listing(1, word)))
    assert sorted(pdf.labels(path) for path in server.pdfs()) == [["ONE-1"], ["TWO-1"]]


def test_status_has_the_promised_fields(serve, tmp_path):
    server = serve(PRINTER)
    (tmp_path / "pay roll.txt").write_text(listing(2))
    job_id = server.submit("--class", "Z", tmp_path / "pay roll.txt", input=listing(1))
    server.wait_for_state("INACTIVE")

    printer, job = server.printer(), server.job(job_id)
    assert (printer["job"], printer["page"]) == (None, None) and printer["fss_pid"] > 1
    assert (job["name"], job["state"], job["retcode"]) == ("PAYROLL", "OUTPUT", None)
    assert [(each["ddname"], each["records"]) for each in job["datasets"]] == [
        ("SYSPRINT", 6), ("SYSPRINT", 3)]
    assert job["datasets"][0]["dsname"].endswith(f".PAYROLL.{job_id}.D0000001.PAYROLL")
    assert "class Z" in job["groups"][0]["reason"]
    assert "no printer selects" in server.run("status", job_id).stdout
    assert server.run("status", "JOB09999", check=False).returncode == 1


def test_held_output_outlasts_the_server_on_a_long_path(serve, tmp_path):
    server = serve(PRINTER, spool=tmp_path / ("long" * 30) / ("er" * 60))
    job_id = server.submit("--hold", "yes", input=listing(3))
    second = fanfold("serve", "--spool", server.spool, "--config", server.config, check=False)
    assert second.returncode == 1 and "another server" in second.stderr

    server.kill()
    assert server.run("status", check=False).returncode == 1
    server.start().run("release", job_id)
    assert pdf.labels(server.wait_for_pdf(job_id)) == ["PAGE-1", "PAGE-2", "PAGE-3"]
    assert server.stop() == 0


@pytest.mark.parametrize("victim", ["writer", "server"])
def test_what_a_pipe_had_given_is_kept_and_marked(serve, victim):
    server = serve(PRINTER)
    with subprocess.Popen([FANFOLD, "submit", "--spool", server.spool, "--class", "Z", "-"],
                          stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as writer:
        writer.stdin.write(listing(2).encode())
        writer.stdin.flush()
        job_id = wait_for(lambda: server.status()["jobs"])[0]["id"]
        wait_for(lambda: server.run("browse", job_id).stdout.count("\n") == 6)
        if victim == "server":
            server.kill()
            server.start()
        writer.kill()
    wait_for(lambda: server.job(job_id)["state"] == "OUTPUT")
    dataset = server.job(job_id)["datasets"][0]
    assert (dataset["records"], dataset["incomplete"]) == (6, True)


def test_a_damaged_block_holds_its_job_and_not_the_printer(serve):
    server = serve(PRINTER)
    damaged = server.submit("--hold", "yes", input=listing(200, lines=40))
    path = max(server.spool.glob("store/*/*"), key=lambda each: each.stat().st_size)
    with open(path, "r+b") as file:
        file.seek(70000)
        file.write(b"\0\xff")
    server.run("release", damaged)

    server.wait_for_pdf(server.submit(input=listing(1)))
    group = server.job(damaged)["groups"][0]
    assert group["state"] == "HELD" and "block at byte 65536 is damaged" in group["reason"]
    browsed = server.run("browse", damaged, check=False)
    assert browsed.returncode == 1 and "damaged" in browsed.stderr
    assert browsed.stdout.startswith("PAGE-1\n") and "PAGE-200\n" in browsed.stdout


@pytest.mark.parametrize("setting, options, message", [
    ("SPOOLDEF JOBSIZE=100K", [], "JOBSIZE"),
    ("SPOOLDEF QUOTA=100K", [], "QUOTA"),
    ("", ["--outlim", "10"], "OUTLIM=10"),
])
def test_a_job_past_a_limit_is_refused_whole(capped, serve, setting, options, message):
    server = serve(PRINTER + setting)
    result = server.run("submit", *options, "-", input=listing(200, lines=40), check=False)
    assert (result.returncode, result.stdout) == (1, "") and message in result.stderr
    assert server.status()["jobs"] == []
    assert pdf.labels(server.wait_for_pdf(server.submit(input=listing(1)))) == ["PAGE-1"]


def test_segments_print_one_by_one(serve):
    server = serve(PRINTER)
    server.wait_for_purge(server.submit("--segment", "2", input=listing(5)))
    assert sorted(pdf.labels(path) for path in server.pdfs()) == [
        ["PAGE-1", "PAGE-2"], ["PAGE-3", "PAGE-4"], ["PAGE-5"]]


def test_a_spool_from_a_newer_release_is_refused_untouched(serve):
    server = serve(PRINTER)
    server.submit("--class", "Z", input=listing(1))
    server.stop()
    catalogue = sqlite3.connect(server.spool / "store" / "catalogue.db")
    catalogue.execute("PRAGMA user_version = 99")
    catalogue.close()

    def contents():
        return {path: path.read_bytes() for path in server.spool.rglob("*") if path.is_file()}

    before = contents()
    result = fanfold("serve", "--spool", server.spool, "--config", server.config, check=False)
    assert result.returncode == 1 and "newer release" in result.stderr
    assert contents() == before


@pytest.mark.parametrize("text, line, message", [
    ("PRT1 DRIVER=1403,\n  /* why */\n  CLAS=A\n", 3, "did you mean CLASS"),
    ("\nOUTCLAS(H) OUTDISP=HOLD\n", 2, "did you mean OUTCLASS"),
    ("PRT1 DRIVER=1403\n  CLASS=A\n", 2, "end that with a comma"),
    ("PRT1 DRIVER=1403,OUTDIR=box\nHOTFOLDER DIR=./box/\n", 2, "is the OUTDIR of PRT1"),
    ("PRT1 DRIVER=1403 CLASS=A\n", 1, "a comma is missing"),
    ("PRT1 DRIVER=1403,\nCLASS=(A,B\n", 2, "never closed"),
    ("/* open\nPRT1 DRIVER=1403\n", 1, "never ends"),
    ("OUTCLASS(H) OUTDISP=KEPT\n", 1, "WRITE, HOLD, KEEP"),
    ("SPOOLDEF QUOTA=lots\n", 1, "such as 500M"),
    ("PRT1 DRIVER=1443\n", 1, "1403"),
])
def test_a_wrong_configuration_names_its_line_and_the_mend(tmp_path, text, line, message):
    server = Server(tmp_path, text)
    result = fanfold("serve", "--spool", server.spool, "--config", server.config, check=False)
    assert result.returncode == 1
    assert f"fanfold.conf:{line}: " in result.stderr and message in result.stderr


@pytest.mark.parametrize("encoding, end", [
    ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_configuration_reads_however_it_was_saved(tmp_path, encoding, end):
    lines = ["# Caf\u00e9", "printer(01)\tdriver = 1403, /* it's ours */", "  outdir='o u/*t', ",
             "  sep=no"]
    server = Server(tmp_path, "")
    server.config.write_bytes(end.join(lines).encode(encoding))
    server.outdir = tmp_path / "o u" / "*t"
    try:
        job_id = server.start().submit(input=listing(1))
        assert pdf.labels(server.wait_for_pdf(job_id)) == ["PAGE-1"]
    finally:
        server.close()


def test_the_files_of_a_deleted_catalogue_are_kept(serve):
    server = serve(PRINTER)
    server.submit("--class", "Z", input=listing(1, "PRECIOUS"))
    server.stop()
    for path in server.spool.glob("store/catalogue.db*"):
        path.unlink()
    for _ in range(2):
        server.start().wait_for_pdf(server.submit(input=listing(1)))
        server.stop()
    (folder,) = server.spool.glob("store/strays-*")
    assert server.log().count(f"their files are kept in {folder}") == 1
    assert any(b"PRECIOUS-1" in path.read_bytes() for path in folder.glob("*/*"))


def test_a_pipe_does_not_pass_for_an_empty_configuration(tmp_path):
    result = fanfold("serve", "--spool", tmp_path, "--config", "/dev/stdin", input=PRINTER,
                     check=False)
    assert result.returncode == 1 and "/dev/stdin is a pipe" in result.stderr


@pytest.mark.parametrize("nohup", [True, False])
def test_a_terminal_that_closes_stops_it_in_order_unless_under_nohup(serve, nohup):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN if nohup else signal.SIG_DFL)
    try:
        server = serve(PRINTER)
    finally:
        signal.signal(signal.SIGHUP, before)
    server.process.send_signal(signal.SIGHUP)
    if nohup:
        server.wait_for_pdf(server.submit(input=listing(1)))
    else:
        assert server.process.wait(PATIENCE) == 0 and "Fanfold is stopping" in server.log()

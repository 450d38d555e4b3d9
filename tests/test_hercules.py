"""Socket printers, real and played by the test, and saved printer files."""

import contextlib
import os
import random
import re
import subprocess
import tempfile

import pytest

from harness import PATIENCE, fanfold, forms, free_port, need, pdf, wait_for
from harness.senders import SocketPrinter, mvs_job, mvs_line, vm_file, zos_job

NAMES = "{jobname}.{originid}.{class}.{programmer}.{room}.{system}"
PRINTER = f"PRT1 DRIVER=1403,OUTDIR={{outdir}},SEP=NO,OUTNAME='{NAMES}'"
IDLE_PRINTER = PRINTER + ",START=NO"


@pytest.fixture
def guest():
    with contextlib.closing(SocketPrinter()) as printer:
        yield printer


@pytest.fixture
def connect(serve, guest):
    """Unless a test asks for it, no pause is long enough to count as silence."""
    return lambda options="", printer=PRINTER, silence=86400: serve(
        f"{printer}\nHERCULES(MVS) CONNECT={guest.address},SILENCE={silence}{options}\n")


def printed(server, count):
    """The labels in each PDF, by the job's name."""
    wait_for(lambda: len(server.pdfs()) >= count, server.log)
    return {path.name.split(".")[0]: pdf.labels(path) for path in server.pdfs()}


def browsed(server):
    """What has arrived of the job under way."""
    return "".join(server.run("browse", job["id"], "SYSPRINT", check=False).stdout
                   for job in server.status()["jobs"] if job["state"] == "ACTIVE")


def channel_program(commands):
    """Hercules commands that store an S/370 program, which runs these printer commands."""
    lines = ["r 0=0000000000000200", "r 48=00000300", "r 200=9C00000E9D00000E4770020482000210",
             "r 210=0002000000000000"]
    for number, (code, text) in enumerate(commands):
        data, at = (text or " ").encode("cp037"), 0x1000 + 256 * number
        flags = 0x20 if number == len(commands) - 1 else 0x60
        lines.append(f"r {0x300 + 8 * number:X}={code:02X}{at:06X}{flags:02X}00{len(data):04X}")
        lines += [f"r {at + i:X}={data[i:i + 16].hex()}" for i in range(0, len(data), 16)]
    return lines


@pytest.mark.parametrize("options", ["", " rawcc"])
def test_the_real_hercules_with_no_configuration(serve, tmp_path, options):
    port = free_port()
    start, end = (mvs_line(word, 42, "PAYROLL", "H").rstrip() for word in ("START", "END"))
    program = channel_program([
        (0x8B, ""), (0x09, start), (0x89, start), (0x09, "PAGE ONE"), (0x01, "BOLD"),
        (0x09, "     OVER"), (0x11, "5¢ A|B ¬C [D]"), (0x89, "LAST"), (0x09, end), (0x89, end)])
    (tmp_path / "h.cnf").write_text(
        f"ARCHMODE S/370\nMAINSIZE 2\nNUMCPU 1\n000E 1403 127.0.0.1:{port} sockdev{options}\n")
    # Hercules reads its script as it comes, so the program can wait for the connection.
    os.mkfifo(tmp_path / "h.rc")
    server = serve(None, "--hercules", f"127.0.0.1:{port}", "--outdir", tmp_path / "pdf")
    with open(tmp_path / "h.log", "wb") as log, open(tmp_path / "h.rc", "r+b", 0) as script:
        hercules = subprocess.Popen(
            [need("hercules"), "-d", "-f", "h.cnf"], cwd=tmp_path, stdin=subprocess.DEVNULL,
            stdout=log, stderr=log, env=os.environ | {"HERCULES_RC": "h.rc"})
        try:
            wait_for(lambda: b"connected to device" in (tmp_path / "h.log").read_bytes())
            script.write("\n".join([*program, "restart", ""]).encode())
            (path,) = wait_for(lambda: list(tmp_path.glob("pdf/[!.]*.pdf")), server.log)
        finally:
            hercules.kill()
            hercules.wait(PATIENCE)
    header, body, trailer = pdf.grid(path)
    assert path.name.startswith("PAYROLL.JOB00042.")
    assert (header[2, 8], trailer[2, 9]) == ("START", "END")
    assert body == {(1, 1): "PAGE", (1, 6): "ONE", (2, 1): "BOLD", (2, 6): "OVER", (3, 1): "5¢",
                    (3, 4): "A|B", (3, 8): "¬C", (3, 11): "[D]", (5, 1): "LAST"}


MIXED = (mvs_job(1, "ONE", "A-1\r\fA-2\n", ends=1) + mvs_job(2, "TWO", "B-1\fB-2\n", 9, "B")
         + zos_job(3, "THREE", "C-1\n") + "\xff" + vm_file(4, "FOUR", "D-1\n")
         + vm_file(5, "FIVE", "E-1\n"))
MIXED_LABELS = {
    "ONE": ["TOP-1", "A-1", "A-2", "BOTTOM-1"], "TWO": ["TOP-2", "B-1", "B-2", "BOTTOM-2"],
    "THREE": ["TOP-3", "C-1", "BOTTOM-3"], "FOUR": ["TOP-4", "TOP-4", "D-1"],
    "FIVE": ["TOP-5", "TOP-5", "E-1"]}


def test_each_systems_separators_split_and_name_jobs(connect, guest):
    server = connect()
    guest.send(MIXED)
    guest.drop()
    assert printed(server, 5) == MIXED_LABELS
    names = [path.name.replace("_", " ") for path in server.pdfs()]
    assert names[2:] == ["ONE.JOB00001.A.A.PROGRAMMER.R101.SYSA.pdf",
                         "THREE.JOB00003.C.J SMITH.B12.ZOS1.pdf",
                         "TWO.JOB00002.B.A.PROGRAMMER.R101.SYSA.pdf"]
    assert names[0].startswith("FIVE.JOB00005.A.USER01.") and "VM370CE" in names[0]
    assert [pdf.page_count(path) for path in server.pdfs()] == [3, 3, 4, 3, 4]


@pytest.mark.parametrize("most", [1, 7, 1000])
def test_real_listings_split_however_the_bytes_are_cut(connect, guest, samples, most):
    first = (samples / "listings" / "mvs38-job198.prt.txt").read_text()
    records = (samples / "listings" / "mvs38-primforh.asa.txt").read_text().split("\n")
    second = forms.printed(records)
    stream, chance = (first + "\f" + second + "\f").encode(), random.Random(most)
    server = connect()
    while stream:
        size = chance.randint(1, most)
        guest.send(stream[:size])
        stream = stream[size:]
    assert set(printed(server, 2)) == {"HERC01T", "PRIMFORH"}
    for path, text, facts in zip(server.pdfs(), (first, second), ("00198.A", "00013.A.Erato")):
        assert facts in path.name
        assert sorted("".join("".join(pdf.texts(path)).split())) == sorted("".join(text.split()))


def test_a_job_is_browsed_and_named_while_it_arrives(connect, guest):
    server = connect()
    job = mvs_job(7, "SLOW", "A-1\nA-2\n", sysout="B")
    guest.send(job[:job.index("*")])
    wait_for(lambda: "TOP-7" in browsed(server), server.log)
    guest.send(job[job.index("*"):job.index("A-2")])
    wait_for(lambda: "A-1" in browsed(server), server.log)
    assert [(job["name"], job["state"]) for job in server.status()["jobs"]] == [("SLOW", "ACTIVE")]
    guest.send(job[job.index("A-2"):])
    assert printed(server, 1) == {"SLOW": ["TOP-7", "A-1", "A-2", "BOTTOM-7"]}
    assert server.pdfs()[0].name.startswith("SLOW.JOB00007.B.")


def test_a_job_that_a_separator_opened_outlasts_silence(connect, guest):
    """The clock is another printer, whose silence begins later and is longer."""
    with contextlib.closing(SocketPrinter()) as clock:
        server = connect(f"\nHERCULES(CLOCK) CONNECT={clock.address},SILENCE=2", silence=1)
        job = mvs_job(7, "SLOW", "A-1\nA-2\n")
        guest.send(job[:job.index("A-2")])
        wait_for(lambda: "A-1" in browsed(server), server.log)
        clock.send("NOTE-1\n")
        assert list(printed(server, 1)) == ["CLOCK"]
    guest.send(job[job.index("A-2"):])
    assert printed(server, 2)["SLOW"] == ["TOP-7", "A-1", "A-2", "BOTTOM-7"]


def test_silence_ends_a_job_with_no_separator_or_with_its_trailer(connect, guest):
    server = connect(",CODEPAGE=819/037", silence=1)
    guest.send("\fNOTE-1 caf\xe9\r")
    assert printed(server, 1) == {"MVS": ["NOTE-1"]}
    assert "café" in pdf.texts(server.pdfs()[0])[0]
    guest.send(mvs_job(8, "NOEJECT", "A-1\n")[:-1])
    assert printed(server, 2)["NOEJECT"] == ["TOP-8", "A-1", "BOTTOM-8"]


def test_a_missing_or_quoted_trailer_does_not_mislead(connect, guest):
    server = connect()
    cancelled = mvs_job(1, "CUT", "A-1\n").split("BOTTOM")[0]
    guest.send(cancelled + mvs_job(2, "QUOTES", mvs_line("END", 9, "OTHER") + "\fB-1\n"))
    assert printed(server, 2) == {"CUT": ["TOP-1", "A-1"], "QUOTES": ["TOP-2", "B-1", "BOTTOM-2"]}


def test_a_users_own_patterns(connect, guest):
    server = connect(r",JOBSTART='^// JOB (?<jobname>\w+)',JOBEND='^EOJ',"
                     r"JOBFIELDS='^NUMBER (?<jobid>\d+)'")
    guest.send("TOP-1\n// JOB ONE\nNUMBER 31\n\fA-1\nEOJ\n\f// JOB TWO\nB-1\nEOJ\n\f")
    assert printed(server, 2) == {"ONE": ["TOP-1", "A-1"], "TWO": ["B-1"]}
    assert server.pdfs()[0].name.startswith("ONE.JOB00031.")


def test_a_dropped_line_and_a_crash_keep_what_had_arrived(connect, guest):
    server = connect()
    guest.send(mvs_job(1, "DROPPED", "A-1\nA-2").split("\fBOTTOM")[0])
    guest.drop()
    assert printed(server, 1) == {"DROPPED": ["TOP-1", "A-1", "A-2"]}
    guest.send(mvs_job(2, "CRASHED", "B-1\n").split("\fBOTTOM")[0])
    wait_for(lambda: "B-1" in browsed(server), server.log)
    server.kill()
    guest.drop()
    server.start()
    guest.send("B-2\n\fBOTTOM" + mvs_job(2, "REST", "").split("BOTTOM")[1])
    jobs = printed(server, 3)
    assert (jobs["CRASHED"], jobs["REST"]) == (["TOP-2", "B-1"], ["B-2", "BOTTOM-2"])


@pytest.mark.parametrize("rawcc", [False, True])
def test_a_crash_keeps_the_page_that_is_held_back(connect, guest, rawcc):
    """Returns keep the line busy, so no pause lets the page go. Its last line has no end."""
    server = connect(f",RAWCC={'YES' if rawcc else 'NO'}")
    start = mvs_line("START", 3, "BUSY")
    guest.send(f"09{start}89A-1\n" if rawcc else f"{start}A-1\f")
    wait_for(lambda: "A-1" in browsed(server), server.log)
    guest.send("09B-1\n09B-2" if rawcc else "B-1\nB-2")
    (tail,) = wait_for(lambda: list(server.spool.glob("hercules-*")))
    wait_for(lambda: guest.send(" " if rawcc else "\r") or b"B-2" in tail.read_bytes())
    server.kill()
    server.configure(PRINTER)
    assert printed(server.start(), 1) == {"BUSY": ["A-1", "B-1", "B-2"]}
    assert pdf.page_count(server.pdfs()[0]) == 2 and not tail.exists()


def test_a_page_that_was_spooled_just_before_a_crash_is_not_added_again(connect, guest):
    server = connect()
    guest.send(mvs_line("START", 3, "ONCE") + "A-1")
    (tail,) = wait_for(lambda: list(server.spool.glob("hercules-*")))
    wait_for(lambda: b"A-1" in tail.read_bytes() and "START" in browsed(server))
    stale = tail.read_bytes()
    guest.send("\nA-2\n")
    wait_for(lambda: "A-2" in browsed(server), server.log)
    server.kill()
    tail.write_bytes(stale)
    assert printed(server.start(), 1) == {"ONCE": ["A-1", "A-2"]}


def test_several_printers_and_one_that_is_not_there_yet(serve, guest):
    with contextlib.closing(SocketPrinter(late=True)) as late:
        server = serve(f"{PRINTER}\nHERCULES(A) CONNECT={guest.address}\n"
                       f"HERCULES(B) CONNECT={late.address.split(':')[1]},CLASS=Z\n")
        server.wait_for_log("HERCULES(B): waiting for")
        late.send(mvs_job(2, "LATE", "B-1\n"))
        guest.send(mvs_job(1, "EARLY", "A-1\n"))
        assert set(printed(server, 2)) == {"EARLY", "LATE"}
    assert [path.name.split(".")[2] for path in server.pdfs()] == ["A", "Z"]


def test_a_unix_socket_an_owner_and_one_kind_of_separators(serve):
    with tempfile.TemporaryDirectory() as short, \
            contextlib.closing(SocketPrinter(path=f"{short}/prt")) as guest:
        server = serve(f"HERCULES(A) CONNECT={guest.address},SEPARATORS=ZOS,OWNER=nobody")
        guest.send(zos_job(1, "KNOWN", "A-1\n") + mvs_job(2, "UNKNOWN", "B-1\n"))
        guest.drop()
        server.wait_for_log("HERCULES(A): lost")
    assert [(job["name"], job["owner"]) for job in server.status()["jobs"]] == [
        ("KNOWN", "nobody"), ("A", "nobody")]


def test_the_rest_of_a_job_that_is_purged_as_it_arrives_is_passed_over(connect, guest):
    server = connect()
    start, rest = mvs_job(1, "PURGED", "A-1\n\0A-2\n").split("\0")
    guest.send(start)
    wait_for(lambda: "A-1" in browsed(server), server.log)
    server.run("purge", server.status()["jobs"][0]["id"])
    guest.send(rest + mvs_job(2, "NEXT", "B-1\n"))
    assert printed(server, 1) == {"NEXT": ["TOP-2", "B-1", "BOTTOM-2"]}
    assert not list(server.spool.glob("hercules-*"))


def test_a_full_spool_and_the_job_size_lose_nothing(connect, guest):
    server = connect(printer=IDLE_PRINTER.replace(NAMES, "{jobid}")
                     + "\nSPOOLDEF JOBSIZE=64K,QUOTA=128K")
    lines = [f"LINE-{number}" for number in range(2500)]
    guest.send(mvs_job(1, "BIG", "".join(f"{line:99}.\n" for line in lines)))
    server.wait_for_log("waiting for room")
    server.run("start", "PRT1")
    wait_for(lambda: server.pdfs() and "BOTTOM-1" in pdf.labels(server.pdfs()[-1]), server.log)
    assert sum(map(pdf.labels, server.pdfs()), []) == ["TOP-1", *lines, "BOTTOM-1"]


def as_asa(stream):
    pages = [page.split("\n") for page in stream.replace("\r", "").split("\f") if page.strip()]
    return [("1" if n == 0 else " ") + line for page in pages for n, line in enumerate(page)]


SAVED = {
    "stream": lambda: MIXED.encode("latin-1"),
    "CRLF": lambda: MIXED.replace("\xff", "").replace("\n", "\r\n").encode(),
    "FBA": lambda: forms.fixed(forms.asa(as_asa(MIXED.replace("\xff", "")))),
    "rawcc": lambda: b"".join(b"%02x%s\n" % (record[0], record[1:]) for record in
                              forms.machine(as_asa(MIXED.replace("\xff", "")), "ascii")),
}


@pytest.mark.parametrize("form", SAVED)
def test_submit_splits_a_saved_printer_file(serve, form):
    server = serve(PRINTER)
    ids = server.submit("--split", input=SAVED[form]())
    assert re.fullmatch(r"(JOB\d{5}\s?){5}", ids)
    assert printed(server, 5) == MIXED_LABELS


def test_submit_splits_real_listings_and_by_pattern(serve, samples):
    server = serve(IDLE_PRINTER)
    server.submit("--split", *sorted(samples.glob("listings/mvs38-*.txt")))
    server.submit("--split", "--jobstart", r"^BRANCH (?<jobname>\w+)",
                  input="BRANCH NORTH\na\n\fBRANCH NORTH\nb\n\fBRANCH SOUTH\nc\n")
    assert [(job["name"], job["datasets"][0]["records"]) for job in server.status()["jobs"]] == [
        ("HERC01T", 212), ("PRIMFORH", 457), ("NORTH", 4), ("SOUTH", 2)]


@pytest.mark.parametrize("operands, words", [
    ("CONNECT=nowhere", "HOST:PORT"), ("CONNECT=1403,JOBSTART='(a'", "missing terminating"),
    ("CONNECT=1403,JOBEND='(?<job>.)'", "name it jobname"),
    ("CONNECT=1403,CODEPAGE=9/9", "code page"),
])
def test_a_wrong_statement_names_its_line(tmp_path, operands, words):
    (tmp_path / "conf").write_text(f"\nHERCULES(X) {operands}\n")
    result = fanfold("serve", "--config", tmp_path / "conf", check=False)
    assert result.returncode == 1 and "conf:2" in result.stderr and words in result.stderr

"""fanfold writer. Expected records follow the external writer's rules in IBM's manual."""

import contextlib
import os
import resource
import signal
import socket
import struct
import subprocess

import pytest

from harness import FANFOLD, PATIENCE, ROOT, afp, compile_c, listing, need, run, wait_for

ASA = "1TOP\n0TWO\n+___\n-END\n"
MACHINE = [(0x8B, ""), (0x11, "TOP"), (0x01, "TWO"), (0x19, "___"), (0x13, ""), (0x89, "END")]


def ebcdic(text):
    return text.encode("cp037")


def fixed(records, lrecl):
    """Each record is a control, as a code or an ASA character, and a text."""
    return b"".join((bytes([control]) if isinstance(control, int) else ebcdic(control))
                    + ebcdic(text.ljust(lrecl - 1)) for control, text in records)


@pytest.fixture
def server(serve):
    return serve("")


def submit(server, *options, input=ASA):
    return server.submit("--class", "X", "--jobname", "PAY", "--cc", "asa", *options, input=input)


def submit_machine(server, records=MACHINE):
    return submit(server, "--cc", "machine", "--recfm", "FM", "--lrecl", 9, "--encoding", "037",
                  input=fixed(records, 9))


def write(server, *options, **more):
    return server.run("writer", "--class", "X", "--once", *options, **more)


def written(server, *options):
    return write(server, "--file", "-", *options, binary=True).stdout


def group(server, job_id):
    return server.job(job_id)["groups"][0]


@contextlib.contextmanager
def running(server, *options):
    """Gives the process, and a function that waits for a message of its."""
    log = server.folder / "writer.log"
    with open(log, "w") as file:
        process = subprocess.Popen([FANFOLD, "writer", "--spool", server.spool, *options],
                                   stdout=file, stderr=file, start_new_session=True)
    try:
        yield process, lambda text: wait_for(lambda: text in log.read_text(), log.read_text)
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_a_job_is_one_file_and_then_leaves_the_spool(server):
    deck = ("//TWO JOB MSGCLASS=A\n" + "".join(
        f"//S{n} EXEC PGM=IEBGENER\n//SYSPRINT DD DUMMY\n//SYSIN DD DUMMY\n"
        f"//SYSUT2 DD SYSOUT=(X,,F{n})\n//SYSUT1 DD *\nPART {n}\n" for n in (1, 2)))
    two = server.run("jcl", "--wait", "-", input=deck).stdout.split()[0]
    kept = submit(server, "--outdisp", "KEEP")
    held = submit(server, "--hold", "yes")
    paths = write(server, "--dir", server.outdir).stdout.split()
    assert {path.name: path.read_bytes() for path in server.outdir.iterdir()} == {
        f"TWO.{two}.1.txt": b"PART 1\nPART 2\n", f"PAY.{kept}.1.txt": b"TOP\n\nTWO\r___\n\n\nEND\n"}
    assert sorted(paths) == sorted(map(str, server.outdir.iterdir()))
    assert [each["class"] for each in server.job(two)["groups"]] == ["A"]
    assert group(server, kept)["disposition"] == "LEAVE" and server.job(held)


def test_a_job_id_that_comes_again_gets_another_file(serve, tmp_path):
    for text in ("first", "second"):
        server = serve("")
        job_id = submit(server, input=f" {text}\n")
        write(server, "--dir", tmp_path / "kept")
    assert {path.name: path.read_text() for path in (tmp_path / "kept").iterdir()} == {
        f"PAY.{job_id}.1.txt": "first\n", f"PAY.{job_id}.2.txt": "second\n"}


def test_selection(server):
    for name, *options in (("X",), ("Y", "--class", "Y"), ("Z", "--class", "Z"),
                           ("RED", "--forms", "RED"), ("FAR", "--dest", "FAR"),
                           ("PLOT", "--writer", "PLOT"), ("ONE",)):
        last = submit(server, *options, input=f" {name}\n")
    assert written(server, "--job", last) == b"ONE\n"
    for option, value in ("forms", "RED"), ("dest", "FAR"), ("writer", "PLOT"):
        assert written(server, f"--{option}", value) == f"{value}\n".encode()
    assert written(server, "--class", "YX") == b"Y\nX\n"
    assert [job["groups"][0]["class"] for job in server.status()["jobs"]] == ["Z"]


def test_selection_changes_while_it_runs(server, tmp_path):
    selection, out = tmp_path / "selection", tmp_path / "all.txt"
    selection.write_text("")
    x, y = submit(server, input=" x\n"), submit(server, "--class", "Y", input=" y\n")
    with running(server, "--selection", selection, "--file", out) as (writer, wait_to_hear):
        def modify(text, reply):
            selection.write_text(text)
            writer.send_signal(signal.SIGHUP)
            wait_to_hear(reply)

        wait_to_hear("takes nothing")
        modify("\ufeff# tonight\r\nclass = (Y,Z) ", "XWTR takes CLASS=Y,Z")
        server.wait_for_purge(y)
        modify("CLASS=X\nCOLOUR=RED\n", "line 2")
        server.wait_for_purge(submit(server, "--class", "Z", input=" z\n"))
        server.stop()
        wait_to_hear("waiting for it")
        server.start()
        modify('CLASS="X" # again', "XWTR takes CLASS=X")
        server.wait_for_purge(x)
        assert "another writer" in write(server, "--file", out, check=False).stderr
        writer.terminate()
        assert writer.wait(PATIENCE) == 0
    assert out.read_text() == "y\nz\nx\n"


@pytest.mark.parametrize("source, recfm, records", [
    ("asa", "FBA", [("1", "TOP"), ("0", "TWO"), ("+", "___"), ("-", "END"), (" ", "")]),
    ("asa", "FM", [(0x89, ""), (0x11, "TOP"), (0x01, "TWO"), (0x19, "___"), (0x09, "END"),
                   (0x09, "")]),
    ("machine", "FM", MACHINE + [(0x09, "")]),
    ("machine", "FA", [("1", "TOP"), ("0", "TWO"), ("+", "___"), ("-", ""), ("0", "END"),
                       ("1", "")]),
    ("asa overprint", "FM", [(0x09, ""), (0x09, "A"), (0x09, "")]),
    ("machine overprint", "FA", [(" ", "A"), ("+", "")]),
    ("text", "FA", [(" ", "A"), (" ", "B"), ("1", "C"), (" ", "")]),
    ("text", "FM", [(0x09, "A"), (0x09, "B"), (0x8B, ""), (0x09, "C"), (0x09, "")]),
])
def test_carriage_control_is_converted(server, source, recfm, records):
    {"asa": lambda: submit(server), "machine": lambda: submit_machine(server),
     "asa overprint": lambda: submit(server, input="+A\n"),
     "machine overprint": lambda: submit_machine(server, [(0x01, "A")]),
     "text": lambda: submit(server, "--cc", "none", input="A\nB\n\fC\n")}[source]()
    assert written(server, "--recfm", recfm) == fixed(records, 133)


@pytest.mark.parametrize("options, expected", [
    ([], b"\xc3\xa9\n\f" + b"W" * 20 + b"\n"),
    (["--cc", "asa"], b" \xc3\xa9\n1" + b"W" * 20 + b"\n"),
    (["--cc", "none", "--encoding", "latin1"], b"\xe9\n" + b"W" * 20 + b"\n"),
    (["--recfm", "F", "--lrecl", 21], ebcdic("é".ljust(21) + "W" * 20 + " " * 22)),
    (["--recfm", "U"], ebcdic("é".ljust(18) + "W" * 20 + " " * 18)),
    (["--recfm", "VBA"], b"".join(struct.pack(">HH", len(text) + 4, 0) + ebcdic(text)
                                  for text in (" é".ljust(14), "1" + "W" * 20, " " * 14))),
])
def test_record_formats(server, options, expected):
    submit(server, input=" é\n1" + "W" * 20 + "\n")
    assert written(server, *options) == expected


def described(data, flags=0):
    """`data` after a block, record or segment descriptor."""
    data = ebcdic(data) if isinstance(data, str) else data
    return struct.pack(">HBB", len(data) + 4, flags, 0) + data


A, B, C, BLANK = "A" * 14, "B" * 16, "0123456789" * 5, " " * 14
FIRST, LAST, MIDDLE = 1, 2, 3


@pytest.mark.parametrize("recfm, blocks", [
    ("V", [[(A,)], [(B,)], [(C[:36],)], [(BLANK,)]]),
    ("VB", [[(A,), (B,)], [(C[:36],)], [(BLANK,)]]),
    ("VS", [[(A,)], [(B,)], [(C[:36], FIRST)], [(C[36:], LAST)], [(BLANK,)]]),
    ("VBS", [[(A,), (B,)], [(C[:36], FIRST)], [(C[36:], LAST), (BLANK,)]]),
])
def test_variable_blocks(server, recfm, blocks):
    submit(server, input=f" {A}\n {B}\n {C}\n")
    assert written(server, "--recfm", recfm, "--blksize", 44) == b"".join(
        described(b"".join(described(*segment) for segment in block)) for block in blocks)


def test_a_record_spans_blocks_and_is_read_back(server):
    submit(server, input=f" {A}\n {C}\n")
    data = written(server, "--recfm", "VBS", "--blksize", 32)
    assert data.startswith(described(described(A) + described(C[:6], FIRST))
                           + described(described(C[6:30], MIDDLE)))
    job_id = server.submit("--recfm", "VBS", "--encoding", "037", "--cc", "none", input=data)
    assert server.run("browse", job_id).stdout == f"{A}\n{C}\n\n"


@pytest.mark.parametrize("options, sizes", [
    (["FB", "--lrecl", 20, "--blksize", 60], [60, 40]), (["U"], [18] * 5),
    (["F", "--lrecl", 20, "--blksize", 20], [20] * 5)])
def test_each_block_is_one_write_as_a_tape_needs(server, options, sizes):
    submit(server)
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with ours:
        with theirs:
            subprocess.run([FANFOLD, "writer", "--spool", server.spool, "--class", "X", "--once",
                            "--file", "-", "--recfm", *map(str, options)], stdout=theirs,
                           check=True, timeout=PATIENCE)
        assert [len(block) for block in iter(lambda: ours.recv(1000), b"")] == sizes


def test_copies(server):
    for options, expected in ([], b"a\n"), (["--copies"], b"a\n" * 3):
        submit(server, "--copies", 3, input=" a\n")
        assert written(server, *options) == expected


def test_what_is_lost_is_counted(server):
    submit(server, input=" 12345é\n 123456   \n \x1b[2J\n")
    result = write(server, "--file", "-", "--lrecl", 6)
    assert result.stdout == "12345\n123456\n\ufffd[2J\n"
    assert "cut to --lrecl 6: 1" in result.stderr and "replaced: 1" in result.stderr


def test_afp_goes_only_into_records_that_can_hold_it(server):
    document = afp.duplex_document(2)
    job_id = server.submit("--class", "X", input=document)
    assert "needs a writer with --recfm VBM" in write(server, "--file", "-", check=False).stderr
    server.run("release", job_id)
    data, fields = written(server, "--recfm", "VBM"), b""
    while data:
        fields += data[4:5 + int.from_bytes(data[5:7], "big")]
        data = data[int.from_bytes(data[:2], "big"):]
    assert fields == document


def test_printer_separators(server, tmp_path):
    (tmp_path / "more").write_text("1MORE\n")
    submit(server, "--jobname", "HHHHHHHH", tmp_path / "more")
    lines = written(server, "--separators", "--cc", "asa").decode().splitlines()
    fold = ["9" + "*" * 132, "+" + "*" * 132]
    assert lines[:78] == lines[:26] * 3 and lines[78:] == fold + ["1MORE"] + ASA.splitlines()
    assert lines[:2] == fold
    assert "".join(line[0] for line in lines[2:26]) == "1" + " " * 11 + "-" + " " * 11

    def columns(block, letter):
        return {column for line in block for column, each in enumerate(line) if each == letter}

    assert columns(lines[2:14], "H") == {11 + 14 * n + i for n in range(8) for i in range(12)}
    assert columns(lines[14:26], "X") == set(range(35, 47))


def test_cards(server):
    submit(server, input="VONE\nWTWO\n")
    separator, blanks = [(0x01, " " * 35 + "PAY       X")] * 3, [(0x01, "")] * 3
    assert written(server, "--punch", "--separators", "--recfm", "FM") == fixed(
        separator + blanks + [(0x01, "ONE"), (0x41, "TWO")] + blanks, 81)
    deck = bytes(range(240))
    submit(server, "--cc", "none", "--recfm", "F", "--lrecl", 80, "--encoding", "037", input=deck)
    assert written(server, "--punch", "--recfm", "F") == deck + b"\x40" * 240


def test_routines_in_a_shared_object(server, tmp_path):
    routine = compile_c(ROOT / "examples/writer-routine.c", tmp_path / "numbers.so", "-shared")
    submit(server, input=" plain\n")
    submit(server, "--writer", "NUMBER", input="1a\n0b\n")
    submit(server, "--writer", "NUMBER", "--ddname", "JESJCL", input=" copied\n")
    assert written(server, "--cc", "asa", "--routine", f"number={routine}") == (
        b" plain\n1     1 a\n0     2 b\n copied\n")
    job_id = submit(server, input=" a\n")
    lines = written(server, "--routine", routine, "--separator-routine", routine).decode()
    assert lines.splitlines()[12:] == ["     1 a"]
    assert set("".join(lines.splitlines()[:12])) == set(job_id + " ")


def test_commands_get_the_data_and_the_attributes(server, tmp_path):
    title = f"$(touch {tmp_path}/no); `x`"
    job_id = submit(server, "--title", title, input=" one\n")
    write(server, "--dir", server.outdir,
          "--command", 'echo "$SYSOUT_JOBID $SYSOUT_CLASS $SYSOUT_TITLE"; tr a-z A-Z',
          "--separator-command", r'printf "1%s\r\n0%s" "$SYSOUT_JOBNAME" "$SYSOUT_DDNAME"')
    assert [path.read_text() for path in server.outdir.iterdir()] == [
        f"PAY\n\nSYSPRINT\n{job_id} X {title}\nONE\n"]
    assert not (tmp_path / "no").exists()


@pytest.mark.parametrize("target", ["--file", "--dir"])
def test_a_bad_job_is_held_and_the_writer_goes_on(server, target):
    bad, good = submit(server, input=" bad\n"), submit(server, input=" good\n")
    result = write(server, target, server.outdir / "out", "--command",
                   f'cat; test "$SYSOUT_JOBID" = {good} || exit 8', check=False)
    assert result.returncode == 1 and server.job(good) is None
    assert group(server, bad)["state"] == "HELD" and "status 8" in group(server, bad)["reason"]
    assert [path.read_text() for path in server.outdir.rglob("*") if path.is_file()] == ["good\n"]


def test_a_full_disk_stops_the_writer_and_loses_nothing(server):
    small, large = submit(server, input=" small\n"), submit(server, input=listing(500))
    result = write(server, "--file", server.outdir / "out", check=False,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert result.returncode == 1 and "cannot write to" in result.stderr
    assert (server.outdir / "out").read_text() == "small\n"
    assert server.job(small) is None and group(server, large)["state"] == "READY"


@pytest.mark.parametrize("option", ["--file", "--dir"])
def test_a_file_or_folder_that_is_taken_away_is_made_again(server, option):
    place = server.outdir / "out"
    with running(server, "--class", "X", option, place):
        for text in "first", "second":
            server.wait_for_purge(submit(server, input=f" {text}\n"))
            (file,) = place.iterdir() if place.is_dir() else [place]
            assert file.read_text() == f"{text}\n"
            place.rename(server.outdir / text)


def test_output_stays_if_the_file_is_removed_under_it(server):
    job_id = submit(server)
    place = server.outdir / "out"
    result = write(server, "--file", place, "--command", f"cat; rm '{place}'", check=False)
    assert result.returncode == 1 and "was removed" in result.stderr
    assert group(server, job_id)["state"] == "READY"


def test_a_killed_writer_loses_nothing_and_leaves_no_half_file(server):
    job_id = submit(server, input=" whole\n")
    with running(server, "--class", "X", "--dir", server.outdir, "--command",
                 "echo half; echo stuck >&2; sleep 600") as (_, wait_to_hear):
        wait_to_hear("stuck")
        assert not list(server.outdir.glob("[!.]*"))
    wait_for(lambda: group(server, job_id)["state"] == "READY")
    write(server, "--dir", server.outdir)
    assert [path.read_text() for path in server.outdir.iterdir()] == ["whole\n"]


@pytest.mark.parametrize("certify, steps", [
    ([], ["fdatasync", "rename", "fsync", "dispose"]),
    (["--certify", "no"], ["rename", "dispose"])])
def test_certify_syncs_before_the_purge(server, tmp_path, certify, steps):
    submit(server)
    # The leak checker cannot work under a tracer.
    run(need("strace"), "-o", tmp_path / "calls", "-s", 80, FANFOLD, "writer", "--spool",
        server.spool, "--class", "X", "--once", "--dir", server.outdir, *certify,
        env=os.environ | {"ASAN_OPTIONS": "detect_leaks=0"})
    seen = [step for line in (tmp_path / "calls").read_text().splitlines()
            for step in ("fdatasync", "rename", "fsync", "dispose")
            if line.startswith(step) or line.startswith("send") and step in line]
    assert list(dict.fromkeys(seen)) == steps


def test_wrong_usage_takes_nothing(server):
    job_id = submit(server)
    for options in ([], ["--dir", "a", "--file", "b"], ["--file", "-", "--class", ""],
                    ["--file", "-", "--cc", "machine"], ["--file", "-", "--blksize", 800],
                    ["--file", "-", "--recfm", "FB", "--blksize", 800],
                    ["--file", "-", "--recfm", "F", "--lrecl", 80, "--blksize", 800],
                    ["--file", "-", "--recfm", "VB", "--lrecl", 797, "--blksize", 800],
                    ["--file", "-", "--recfm", "VA", "--lrecl", 5],
                    ["--file", "-", "--certify", 2]):
        assert write(server, *options, check=False).returncode == 2, options
    for options in (["--routine", "nosuch.so"], ["--selection", "nosuch"], ["--job", "JOB09999"]):
        assert write(server, "--file", "-", *options, check=False).returncode == 1, options
    assert group(server, job_id)["state"] == "READY"

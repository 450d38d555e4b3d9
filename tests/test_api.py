"""The spool for programs: the C calls, the examples, and browse and events as commands."""

import json
import os
import re
import subprocess

import pytest

from harness import BUILD, FANFOLD, ROOT, compile_c, listing, pdf, run, wait_for

CASES = re.findall(r"cmocka_unit_test\((\w+)\)", (ROOT / "tests/programs/api.c").read_text())
PRINTER = "PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},CKPTPAGE=2\n"


def on(server):
    return os.environ | {"FANFOLD_SPOOL": str(server.spool)}


def example(name, tmp_path):
    return compile_c(ROOT / "examples" / f"{name}.c", tmp_path / name)


@pytest.mark.parametrize("case", CASES)
def test_calls(serve, case):
    server = serve("")
    result = run(BUILD / "tests" / "api", case, env=on(server), check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    if case == "dying_while_selecting":
        wait_for(lambda: server.status()["jobs"][0]["groups"][0]["state"] == "READY")
    else:
        assert "1 test(s) run" in result.stdout


def test_the_report_writer(serve, tmp_path):
    server = serve(PRINTER)
    job_id = run(example("report-writer", tmp_path), env=on(server)).stdout.strip()
    pages = pdf.grid(server.wait_for_pdf(job_id))[1:-1]
    assert [page[1, 11] for page in pages] == ["PAGE-1", "PAGE-2"]
    assert pages[1][51, 10] == "10000"


@pytest.mark.parametrize("reader", ["example", "command"])
def test_a_pipe_is_followed_while_it_runs(serve, tmp_path, reader):
    server = serve("")
    command = ([example("follower", tmp_path)] if reader == "example"
               else [FANFOLD, "browse", "--follow"])
    pipe = {"text": True, "env": on(server), "bufsize": 1}
    with subprocess.Popen([FANFOLD, "submit", "-"], stdin=subprocess.PIPE, **pipe) as writer:
        job_id = wait_for(lambda: server.status()["jobs"])[0]["id"]
        with subprocess.Popen([*command, job_id], stdout=subprocess.PIPE, **pipe) as follower:
            for line in ("first line\n", "second line\n"):
                writer.stdin.write(line)
                assert follower.stdout.readline() == line
            writer.stdin.close()
            assert follower.stdout.read() == ""
        assert follower.returncode == 0


def test_the_example_writer_takes_only_its_own(serve, tmp_path):
    server = serve("")
    taken = server.submit("--class", "X", "--dest", "FRED", input=listing(2))
    left = server.submit("--class", "X", input=listing(1))
    run(example("external-writer", tmp_path), "once", env=on(server), cwd=server.outdir)
    assert [path.read_text() for path in server.outdir.glob(f"{taken}.*")] == [listing(2)]
    assert [job["id"] for job in server.status()["jobs"]] == [left]


def test_browse_by_every_kind_of_name(serve, tmp_path):
    server = serve("SPOOLDEF SYSTEM=SYSA")
    (tmp_path / "notes").write_bytes("1TOP\n middle \x1b[2J\n0end é\n".encode())
    job_id = server.submit("--jobname", "PAY", "--cc", "asa", tmp_path / "notes", input="1other\n")
    dataset = server.job(job_id)["datasets"][0]
    text = "TOP\nmiddle \ufffd[2J\nend é\n"

    def browse(*arguments):
        return server.run("browse", *arguments).stdout

    for name in (dataset["dsname"], dataset["token"], f"*.P?Y.{job_id}.*.NOT*"):
        assert browse(name) == text
    assert browse(job_id, "SYSPRINT") == text
    assert browse(job_id) == text + "other\n"
    assert browse(job_id, "2", "--cc") == "1other\n"
    assert browse(job_id, "--from", 3, "--count", 1) == "end é\n"
    assert browse(job_id, "--from", 5) == ""
    assert browse(job_id, "--tail", 2) == "end é\nother\n"
    assert browse(job_id, "--since", "2999-01-01") == ""
    assert browse(job_id, "2", "--raw") == "other"
    for wrong in ([job_id, "NOSUCH"], [f"*.OTHER.{job_id}.*.*"], ["SYSB.SYSLOG.SYSTEM"]):
        assert server.run("browse", *wrong, check=False).returncode == 1


def test_syslog_is_joined_over_restarts(serve):
    server = serve("SPOOLDEF SYSTEM=SYSA")
    server.stop()
    server.start()
    wait_for(lambda: server.run("browse", "SYSA.SYSLOG.SYSTEM").stdout.count("is ready") == 2)


def test_events_tell_the_life_of_a_data_set(serve):
    server = serve(PRINTER)
    with subprocess.Popen([FANFOLD, "events"], env=on(server), text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as listener:
        listener.stderr.readline()
        job_id = server.submit("--client", "Accounts Payable", input=listing(6))
        events = []
        while not events or events[-1]["event"] != "job_purged":
            events.append(json.loads(listener.stdout.readline()))
        listener.terminate()

    names = [each["event"] for each in events if each["job"] == job_id]
    wanted = ["job_created", "queued", "selected", "checkpoint", "processed", "purged", "job_purged"]
    assert list(dict.fromkeys(name for name in names if name in wanted)) == wanted
    last = [each for each in events if each["event"] == "checkpoint"][-1]
    assert last["printer"] == "PRT1" and (last["page"], last["copy"]) in [(6, 0), (6, 1), (0, 1)]
    assert "Accounts Payable" in pdf.texts(server.wait_for_pdf(job_id))[0]

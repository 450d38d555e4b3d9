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


def test_a_program_that_dies_leaves_its_records_marked_incomplete(serve):
    server = serve("")
    with subprocess.Popen([FANFOLD, "submit", "-"], stdin=subprocess.PIPE,
                          env=on(server)) as writer:
        writer.stdin.write(b"last words\n")
        writer.stdin.flush()
        job_id = wait_for(lambda: server.status()["jobs"])[0]["id"]
        wait_for(lambda: server.run("browse", job_id).stdout)
        writer.kill()
    wait_for(lambda: server.job(job_id)["state"] == "OUTPUT")
    assert server.job(job_id)["datasets"][0]["incomplete"]
    assert server.run("browse", job_id).stdout == "last words\n"


def test_a_second_spool_is_a_subsystem_of_its_own(serve):
    servers = {text: serve("") for text in ("primary\n", "secondary\n")}
    (job_id,) = {server.submit(input=text) for text, server in servers.items()}
    for text, server in servers.items():
        assert server.run("browse", job_id, env=on(servers["primary\n"])).stdout == text
    token = servers["primary\n"].job(job_id)["datasets"][0]["token"]
    refused = servers["secondary\n"].run("browse", token, check=False)
    assert refused.returncode == 1 and not refused.stdout


def test_spun_parts_of_the_job_logs_are_joined(serve):
    server = serve("")
    steps = "".join(f"//S{n} EXEC PGM=IEFBR14\n" for n in range(8))

    def logs(jeslog):
        deck = f"//LOGS JOB MSGCLASS=A,JESLOG={jeslog}\n{steps}"
        job_id = server.run("jcl", "--wait", "-", input=deck).stdout.split()[0]
        assert server.run("browse", f"*.LOGS.{job_id}.JCL").stdout == deck
        for name in "JESMSGLG", "JESYSMSG":
            text = server.run("browse", f"*.LOGS.{job_id}.{name}").stdout
            yield ([each["records"] for each in server.job(job_id)["datasets"]
                    if each["ddname"] == name], re.sub(r"\d+", "9", text).split())

    for (parts, joined), ((records,), whole) in zip(logs("(SPIN,4)"), logs("NOSPIN")):
        assert len(parts) > 1 and set(parts[:-1]) == {4} and sum(parts) == records
        assert joined == whole
    assert "1 to 999M lines" in server.run("jcl", "-", check=False,
                                           input=f"//A JOB JESLOG=(SPIN,5X)\n{steps}").stderr


def test_browse_goes_on_past_damage(serve):
    server = serve("")
    job_id = server.submit(input="".join(f"line {n}\n" for n in range(30000)))
    path = max((each for each in server.spool.rglob("*")
                if each.is_file() and each.read_bytes()[:3] == b"FFB"), key=os.path.getsize)
    with open(path, "r+b") as file:
        file.seek(100000)
        file.write(b"damage")
    result = server.run("browse", job_id, check=False)
    lines = result.stdout.splitlines()
    assert result.returncode == 1 and "damaged" in result.stderr
    assert (lines[0], lines[-1]) == ("line 0", "line 29999") and 20000 < len(lines) < 30000


def test_take_selects_and_disposes(serve, tmp_path):
    server = serve("")
    (tmp_path / "first").write_text("1\n")
    job_id = server.submit("--class", "X", "--hold", "yes", tmp_path / "first", input="2\n")
    datasets = server.job(job_id)["datasets"]

    def take(*arguments):
        taken = server.run("take", *arguments, check=False).stdout.splitlines()
        return taken, [(each["class"], each["state"]) for each in server.job(job_id)["groups"]]

    lines = [f"{each['token']} {each['dsname']}" for each in datasets]
    assert take("--class", "X", "--then", "purge") == ([], [("X", "HELD")])
    assert take("--class", "X", "--held") == (lines, [("X", "HELD")])
    assert take(datasets[0]["token"], "--held", "--then", "purge") == (lines[:1], [("X", "HELD")])
    with subprocess.Popen([FANFOLD, "take", "--class", "Y", "--wait"], env=on(server), text=True,
                          stdout=subprocess.PIPE) as waiter:
        take(job_id, "--held", "--then", "release", "--set", "class=Y")
        assert waiter.stdout.read().splitlines() == lines[1:]
    assert take(job_id, "--then", "hold") == (lines[1:], [("Y", "HELD")])
    assert server.run("take", "--then", "purge", check=False).returncode == 2


def test_take_one_data_set_of_a_group(serve, tmp_path):
    server = serve("")
    (tmp_path / "first").write_text("1\n")
    job_id = server.submit(tmp_path / "first", input="2\n")
    assert server.run("take", job_id, "--dataset", check=False).returncode == 2
    server.run("take", job_id, "--dataset", "--then", "done")
    assert server.run("browse", job_id).stdout == "2\n"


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
    wanted = ["job_created", "queued", "selected", "checkpoint", "processed", "purged",
              "job_purged"]
    assert list(dict.fromkeys(name for name in names if name in wanted)) == wanted
    last = [each for each in events if each["event"] == "checkpoint"][-1]
    assert last["printer"] == "PRT1" and (last["page"], last["copy"]) in [(6, 0), (6, 1), (0, 1)]
    assert "Accounts Payable" in pdf.texts(server.wait_for_pdf(job_id))[0]

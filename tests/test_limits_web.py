"""The limits of docs/web.md and docs/writer.md, each at its value and just past it."""

import concurrent.futures
import contextlib
import json
import os
import pathlib
import signal
import socket

import pytest

from harness import BUILD, FANFOLD, PATIENCE, fanfold, listing, run, wait_for
from harness.caps import MIB
from harness.web import CONSOLE, JOBS, Site, deck
from test_limits import costly, refusal, try_limit

pytestmark = pytest.mark.usefixtures("capped")


def complaint(answer):
    return answer.json["message"] if answer.status >= 400 else None


def test_bodies(serve):
    site = Site(serve, "SPOOLDEF JOBSIZE=64K")

    def send(path, method, body):
        return complaint(site.ask(path, method, body, status=None))

    command = json.dumps({"cmd": "$HELP"})
    try_limit(lambda n: send(CONSOLE, "PUT", command.ljust(n)), 16384, "16384 bytes")
    try_limit(lambda n: send(CONSOLE, "PUT", command.replace("HELP", "HELP" + "[" * (n - 1))),
              200, "200 brackets")
    # A record counts as its length and 2 bytes.
    try_limit(lambda n: send("/api/jobs?recfm=text&cc=none", "POST", "X" * (n - 2) + "\n"),
              65536, "JOBSIZE")
    assert "JOBSIZE" in send(JOBS, "PUT", deck("BIG", *["X" * 80] * 820))


def test_a_long_line_is_cut_only_in_the_text_view(serve):
    site = Site(serve)
    lines = ["X" * 4096, "X" * 4097, "X" * 4095 + "é"]
    job = site.upload("\n".join(lines), "class=H&jobname=LONG&recfm=text&cc=none")
    assert site.ask(f"/api/jobs/{job}/datasets/1/lines").json["lines"] == [
        "X" * 4096, "X" * 4096 + "…", "X" * 4095 + "…"]
    assert site.ask(f"{JOBS}/LONG/{job}/files/1/records").data.decode().split() == lines


def test_replies_that_wait_to_be_collected(serve):
    site = Site(serve)

    def issue(**options):
        return site.ask(CONSOLE, "PUT", {"cmd": "$HELP", "async": "Y"}, **options).json

    bob = site.token_for("bob")
    his, ours = issue(token=bob), [issue() for _ in range(17)]
    assert [bool(site.ask(each["cmd-response-uri"]).json["cmd-response"])
            for each in ours] == [False] + [True] * 16
    assert site.ask(his["cmd-response-uri"], token=bob).json["cmd-response"]


@pytest.mark.parametrize("most", [3, pytest.param(1000, marks=costly)])
def test_connections(serve, most):
    site = Site(serve, keywords=f",CONNECTIONS={most}")
    with contextlib.ExitStack() as stack:
        def connect():
            return stack.enter_context(socket.create_connection(("127.0.0.1", site.port), PATIENCE))

        for _ in range(most - 1):
            connect()
        resting = stack.enter_context(contextlib.closing(site.connect()))
        site.ask("/health", connection=resting)
        wait_for(lambda: site.ask("/health", status=None).status == 200)
        assert resting.sock.recv(1) == b"", "it has made room"

        wait_for(lambda: site.connections() == most - 1)
        connect()

        def refused():
            """A client that is turned away and slow to ask is only cut off."""
            with contextlib.suppress(ConnectionError):
                return site.ask("/api/jobs", "POST", "X\n", status=503).json["message"]

        assert f"its {most} connections" in wait_for(refused)
    wait_for(lambda: site.connections() == 0)
    assert site.ask("/api/jobs").json["jobs"] == []


def test_more_connections_cannot_be_configured(tmp_path):
    (tmp_path / "web.conf").write_text("HTTP LISTEN=0,CONNECTIONS=1001\n")
    assert "1000" in refusal(fanfold("serve", "--spool", tmp_path / "spool", "--config",
                                     tmp_path / "web.conf", check=False))


def test_the_tokens_of_one_user(serve):
    server = serve("")
    result = run(BUILD / "tests" / "make-tokens", server.spool, 1001, 3600, check=False)
    assert len(set(result.stdout.split())) == 1000 and "has 1000 tokens" in result.stderr
    assert server.run("token", "bob").stdout


def test_the_list_of_jobs_cannot_be_made_longer(serve):
    site = Site(serve)
    try_limit(lambda n: complaint(site.ask(f"{JOBS}?max-jobs={n}", status=None)), 1000, "1000")


@costly
def test_a_list_of_jobs(serve):
    site = Site(serve)
    ids = [site.upload("X\n") for _ in range(1001)]
    assert [job["jobid"] for job in site.ask(JOBS).json] == ids[:0:-1]


@costly
def test_a_commands_reply(serve):
    site = Site(serve)
    job = site.server.submit("--class", "H", "--segment", 1, input=listing(10001, lines=1))
    lines = site.ask(CONSOLE, "PUT", {"cmd": f"$DO {job}"}).json["cmd-response"].split("\r")
    assert len(lines) == 10001 and "SYSLOG" in lines[-1] and "SYSLOG" not in lines[-2]


@costly
def test_previews_take_turns_and_are_given_up(serve):
    """It takes five minutes."""
    site = Site(serve)
    path = f"/api/jobs/{site.upload(listing(50000))}/datasets/1/pdf"
    tasks = pathlib.Path(f"/proc/{site.server.process.pid}/task")

    def children():
        return {int(pid) for each in tasks.glob("*/children") for pid in each.read_text().split()}

    def ask(query):
        connection = site.connect()
        connection.timeout = 600
        with contextlib.closing(connection):
            return site.ask(path + query, status=None, connection=connection)

    with concurrent.futures.ThreadPoolExecutor() as pool:
        stuck = [pool.submit(ask, "") for _ in range(2)]
        wait_for(lambda: [pathlib.Path(f"/proc/{pid}/comm").read_text()
                          for pid in children()] == ["fanfold\n"] * 2)
        drawers = children()
        for pid in drawers:
            os.kill(pid, signal.SIGSTOP)
        third = pool.submit(ask, "?records=1")
        assert not concurrent.futures.wait([third], 240).done and children() == drawers
        assert third.result().data.startswith(b"%PDF")
        assert all("300 seconds" in complaint(each.result()) for each in stuck)
    for pid in drawers:
        os.kill(pid, signal.SIGCONT)
    wait_for(lambda: not children())


# ---- The external writer ----

def write(server, *options, **more):
    return server.run("writer", "--class", "X", "--once", *options, check=False, **more)


def test_the_writers_records_and_blocks(serve):
    server = serve("")

    def attempt(*options):
        return lambda n: refusal(write(server, "--file", "-", *options, n))

    try_limit(attempt("--recfm", "VB", "--lrecl"), 32760, "to 32760")
    try_limit(attempt("--recfm", "VB", "--blksize"), 32760, "to 32760")
    try_limit(attempt("--recfm", "VBS", "--lrecl"), MIB, "1048576")
    for options, kept in (["VB"], 32756), (["VB", "--blksize", 32760], 32752), (["VBS"], MIB):
        server.submit("--class", "X", "--recfm", "text", "--cc", "none", input="X" * MIB + "\n")
        result = write(server, "--file", "-", "--encoding", "latin1", "--recfm", *options,
                       binary=True)
        assert result.stdout.count(b"X") == kept and ("cut" in result.stderr) == (kept < MIB)


@pytest.mark.parametrize("groups, files", [(32, [32]), (33, [32, 1])])
def test_the_groups_in_one_of_the_writers_files(serve, groups, files):
    server = serve("")
    server.submit("--class", "X", "--segment", 1, "--cc", "asa", input=listing(groups, lines=1))
    paths = write(server, "--dir", server.outdir).stdout.split()
    texts = [pathlib.Path(path).read_text().split() for path in paths]
    assert list(map(len, texts)) == files
    assert sum(texts, []) == [f"PAGE-{n + 1}" for n in range(groups)]


def test_a_data_set_that_does_not_fit_in_tmpdir_stays(serve, tmp_path):
    server = serve("")
    job_id = server.submit("--class", "X", input=listing(500))
    result = run("prlimit", "--fsize=9000", FANFOLD, "writer", "--spool",
                 server.spool, "--class", "X", "--once", "--command", f"touch {tmp_path}/ran",
                 check=False, env=os.environ | {"TMPDIR": str(tmp_path)})
    assert f"cannot write to {tmp_path}" in refusal(result) and not (tmp_path / "ran").exists()
    assert server.job(job_id)["groups"][0]["state"] == "READY"

"""Nobody gets in by default. These tests use other user ids, so they run only as root."""

import json
import os
import pathlib
import shutil
import socket
import struct
import tempfile

import pytest

from harness import BUILD, listing, run, wait_for

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root can be another user")

OWNER, OTHER = "daemon", "nobody"


@pytest.fixture
def place(serve):
    """A server, and a way to call it as any user, from a folder that all may reach."""
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        folder.chmod(0o755)
        shutil.copy(BUILD / "tools/fanfold/fanfold", folder)
        shutil.copy(BUILD / "lib/libfanfold.so.1", folder)
        env = {"LD_LIBRARY_PATH": name, "FANFOLD_SPOOL": str(folder / "spool")}

        def call(user, *arguments, **options):
            return run(folder / "fanfold", *arguments, user=user, group="nogroup", extra_groups=[],
                       env=env, cwd=name, check=False, **options)

        def start(config=""):
            server = serve("PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir}\n" + config,
                           spool=folder / "spool")
            submitted = call(OWNER, "submit", "--class", "Z", "--jobname", "PAY", "--dest", OTHER,
                             "-", input=listing(1, "SECRET"))
            return server, call, submitted.stdout.strip()

        yield start


def test_another_user_can_do_nothing_with_the_output(place):
    server, call, job_id = place()
    before = server.job(job_id)
    token = before["datasets"][0]["token"]
    assert before["owner"] == OWNER and "SECRET-1" in call(OWNER, "browse", job_id).stdout

    assert json.loads(call(OTHER, "status", "--json").stdout)["jobs"] == []
    for arguments in (["browse", job_id], ["browse", token], ["browse", job_id, "NOSUCH"],
                      ["browse", "SYSLOG"], ["status", job_id], ["status", token], ["hold", job_id],
                      ["purge", job_id], ["console", f"$TO {job_id},Q=A"], ["stop", "PRT1"],
                      ["console", "$ADD PRT2,DRIVER=1403"], ["trace"],
                      ["take", job_id], ["take", "--class", "Z", "--then", "purge"],
                      ["writer", "--job", job_id, "--file", "-", "--once"]):
        result = call(OTHER, *arguments)
        assert result.returncode == 1 and "SECRET" not in result.stdout, arguments
    assert call(OTHER, "writer", "--class", "*", "--file", "-", "--once").stdout == ""
    assert server.job(job_id) == before and server.printer()["state"] != "DRAINED"
    server.wait_for_log(f"{OTHER} may not read FANFOLD.DAEMON.PAY.{job_id}")

    for path in (server.spool / "store").rglob("*"):
        assert run("head", "-c1", path, user=OTHER, check=False).returncode == 1
    assert call(OWNER, "purge", job_id).returncode == 0


def test_a_token_cannot_borrow_another_jobs_data_set(place):
    server, call, job_id = place()
    own = call(OTHER, "submit", "--class", "Z", "-", input=listing(1)).stdout.strip()
    mine, theirs = (server.job(each)["datasets"][0]["token"] for each in (own, job_id))
    for command in ("browse", "status"):
        result = call(OTHER, command, mine[:56] + theirs[56:])
        assert result.returncode == 1 and "SECRET" not in result.stdout


def test_the_socket_takes_no_fsi_calls(place):
    server, _, _ = place()
    for request in (b"connect\0", b"getds\0"):
        with socket.socket(socket.AF_UNIX) as link:
            link.connect(str(server.spool / "socket"))
            link.sendall(struct.pack("<I", len(request)) + request)
            assert b"knows no such request" in link.recv(4096)


@pytest.mark.parametrize("config, reads, purges", [
    ("JESSPOOL(*.DAEMON.P%Y.**) READ=nobody", True, False),
    ("JESSPOOL(FANFOLD.*.PAY*.*.*.*) ALTER=(bin,%nogroup)", True, True),
    ("JESSPOOL(*.*.BILL.**) ALTER=*", False, False),
    ("JESSPOOL(**.D0000001.*) ALTER=*", True, False),
    ("ACCESS OPERATORS=(bin,nobody)", True, True),
])
def test_rules_grant_what_they_say(place, config, reads, purges):
    _, call, job_id = place(config)
    assert ("SECRET-1" in call(OTHER, "browse", job_id, "SYSPRINT").stdout) == reads
    assert (call(OTHER, "purge", job_id).returncode == 0) == purges


def test_a_receiver_reads_what_is_sent_to_them_and_that_is_logged(place):
    server, call, job_id = place()
    assert call("bin", "browse", job_id, "1", "--receiver", OTHER).returncode == 1
    assert call("bin", "browse", job_id, "1", "--receiver", "bin").returncode == 1
    read = call(OTHER, "browse", job_id, "1", "--receiver", OTHER, "--log-text", "month end")
    assert "SECRET-1" in read.stdout
    wait_for(lambda: "as its receiver: month end" in server.log())

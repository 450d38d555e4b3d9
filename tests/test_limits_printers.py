"""The limits of docs/operating.md, drivers.md and printers.md, under caps on memory and time."""

import ctypes
import os
import pathlib
import re
import resource
import signal
import subprocess

import pytest

from harness import FANFOLD, ROOT, compile_c, fanfold, jes as j, listing, wait_for
from harness.operating import LONG, SLOW, halt_past, pass_page, submit
from test_limits import costly, refusal, try_limit

pytestmark = pytest.mark.usefixtures("capped")


@pytest.fixture
def jes(tmp_path):
    yield from j.running(tmp_path)


@pytest.fixture(scope="module")
def wordy(tmp_path_factory):
    output = tmp_path_factory.mktemp("wordy") / "wordy.so"
    return str(compile_c(ROOT / "tests/plugins/wordy.c", output, "-shared"))


def rejection(server, command):
    result = server.run("console", command, check=False)
    return result.stdout if result.returncode else None


def syslog(server):
    return server.run("browse", server.console("$D 'SYSLOG'").split()[1]).stdout


# ---- Operating ----

def test_numbers_in_commands(serve):
    server = serve(SLOW + "\nPRT2 DRIVER=USB,URI=usb:1209:0001,START=NO")
    submit(server, LONG)
    halt_past(server, 1)
    for command, most in [
        ("$B PRT1,{}", 99999999), ("$F PRT1,{}", 99999999), ("$N PRT1,COPIES={}", 255),
        ("$T PRT1,CKPTPAGE={}", 32767), ("$T PRT1,CKPTSEC={}", 32767), ("$T PRT1,NPRO={}", 3600),
        ("$T PRT2,JOBPAGES={}", 1000), ("$ADD FSS(A),CONNTIME={}", 86400),
        ("$ADD FSS(B),ORDERTIME={}", 86400), ("$ADD FSS(C),WATCHDOG={}", 86400),
    ]:
        try_limit(lambda n: rejection(server, command.format(n).replace("FSS(", f"FSS(N{n}")),
                  most, f"to {most}")
    for keyword in "ROUTECDE", "PRMODE", "FORMS":
        try_limit(lambda n: rejection(server, f"$T PRT2,{keyword}=({','.join('ABCDEFGHI'[:n])})"),
                  8, "1 to 8 names")


def test_an_age(serve, tmp_path):
    serve("RETAIN OUTPUT=99999D")
    (tmp_path / "conf").write_text("RETAIN OUTPUT=100000D")
    assert "to 99999" in refusal(fanfold("serve", "--spool", tmp_path / "spool", "--config",
                                         tmp_path / "conf", check=False))


def test_syslog_says_how_many_lines_a_full_disk_cost(serve):
    server = serve("")
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)

    def told():
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1, usual[1]))
        server.run("console", input="$HELP\n" * 20)
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
        jobs = re.findall(r"STC\d+", server.console("$D 'SYSLOG'", check=False))
        return any(re.search(r"\d+ LINES COULD NOT BE WRITTEN",
                             server.run("browse", job, check=False).stdout) for job in set(jobs))

    wait_for(told, server.log)


@costly
def test_the_syslog_backlog(serve):
    seize, interrupt, detach, any_thread = 0x4206, 0x4207, 17, 0x40000000
    server = serve("")
    lines = len(server.console("$HELP").splitlines()) + 1
    wait_for(lambda: "*F,J=n" in syslog(server))
    thread = next(int(path.parent.name)
                  for path in pathlib.Path(f"/proc/{server.process.pid}/task").glob("*/comm")
                  if path.read_text() == "syslog\n")
    wait_for(lambda: "futex" in pathlib.Path(f"/proc/{thread}/wchan").read_text())
    ptrace = ctypes.CDLL(None).ptrace
    assert ptrace(seize, thread, None, None) == ptrace(interrupt, thread, None, None) == 0
    os.waitpid(thread, any_thread)
    commands = 100_000 // lines + 2
    server.run("console", input="$HELP\n" * commands)
    ptrace(detach, thread, None, None)
    lost = wait_for(lambda: re.search(r"(\d+) LINES COULD NOT", syslog(server)))
    assert int(lost[1]) == pytest.approx(commands * lines - 100_000, abs=1)


@costly
def test_the_trace_backlog(serve):
    server = serve("PRT1 DRIVER=" + str(j.plugin("frail")) + ",LOG=pages,SEP=NO,CKPTPAGE=1")
    with subprocess.Popen([FANFOLD, "trace", "--spool", server.spool, "--function", "CHKPT"],
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as trace:
        try:
            assert "trace is on" in trace.stderr.readline()
            server.wait_for_purge(submit(server, 12000))
            shown = [trace.stdout.readline() for _ in range(20000)]
            assert not any("missed" in line for line in shown)
            submit(server, 1)
            while "missed" not in (line := trace.stdout.readline()):
                shown.append(line)
            assert len(shown) + int(line[1:].split()[0]) == 2 * 12001
        finally:
            trace.kill()


@costly
def test_the_waits_for_a_printer_that_does_not_answer(serve):
    server = serve(SLOW)
    submit(server, LONG)
    pass_page(server, 1)
    os.kill(server.printer()["fss_pid"], signal.SIGSTOP)
    assert "has not answered in 20 seconds, and will obey when it can" in server.console("$Z PRT1")
    assert server.stop() == 0 and "did not stop in 20 seconds" in server.log()


# ---- Drivers ----

def test_the_state_that_a_driver_saves(jes):
    jes.start(MANUAL="YES", interval=1, STATE=8192).submit(listing(3))
    jes.feed(2)
    jes.restart()
    assert jes.finish() == j.span("PAGE", 1, 3) and not jes.log(severity=2)
    jes.submit(listing(1))
    jes.restart(MANUAL="NO", STATE=8193)
    jes.until(lambda: jes.log(severity=2))
    assert "8193 bytes of state, and 8192 is the most" in jes.log(severity=2)[0]


@pytest.mark.parametrize("size, used", [(512, True), (513, False)])
def test_a_restart_point(jes, wordy, size, used):
    jes.start(wordy, interval=20, POINT=size).submit(" A")
    jes.expect("chkpt")
    jes.restart()
    assert jes.expect("relds")["release.pages"] == 20
    assert ("restarted" in jes.log()) == used


@pytest.mark.parametrize("count", [100, 101, 5000])
def test_warnings_about_one_data_set(jes, wordy, count):
    jes.start(wordy, WARNINGS=count).submit(" A")
    jes.expect("relds")
    assert jes.log()[:100] == [f"warning {n}" for n in range(1, 101)]
    assert ["more than 100 warnings" in text for text in jes.log()[100:]] == [True] * (count > 100)


def test_pages_that_are_put_and_not_stacked(jes):
    jes.start(PAPERPATH=99999, MANUAL="YES").submit(listing(16390, lines=1))
    assert jes.feed(16383)["pages_in_path"] == 16383 and not jes.all("chkpt")
    jes.key("FEED -1")
    jes.until(lambda: jes.all("chkpt"))
    assert jes.all("chkpt")[0]["checkpoint.pages"] == 16384
    assert jes.finish() == j.span("PAGE", 1, 16390)


def test_groups_that_are_put_and_not_stacked(jes):
    jes.start(PAPERPATH=99999, MANUAL="YES")
    for _ in range(255):
        jes.submit(listing(1))
    assert jes.feed(255)["pages_in_path"] == 255 and not jes.all("relds")
    jes.submit(listing(1))
    jes.key("FEED -1")
    jes.until(lambda: len(jes.all("relds")) == 255)


@pytest.mark.parametrize("lines", [1024, 1025])
def test_the_size_of_jesnews(jes, lines):
    news = jes.dataset(f" {'N' * 63}\n" * lines, flags=j.NEWS)
    jes.start().submit(news, listing(1), separators=True)
    jes.finish()
    assert "".join(jes.pages()).count("N" * 63) == 1024
    assert any("first 65536 bytes" in text for text in jes.log()) == (lines > 1024)


@costly
def test_an_orders_wait_for_a_pending_callback(jes):
    jes.start(MANUAL="YES", BUFFER=4, FAULT="DAWDLE").submit(listing(9))
    jes.feed(1)
    response = jes.synch(move=j.BACKWARD, pages=1)
    assert response["flags"] & j.ENVIRONMENTAL and "busy for 10 seconds" in response["reason"]
    jes.kill()

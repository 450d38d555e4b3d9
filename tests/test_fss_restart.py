"""An FSS that crashes or hangs, and a server that is told to stop."""

import fcntl
import os
import pathlib
import resource
import signal

import pytest

from harness import BUILD, listing, sanitizer, wait_for
from harness.operating import (FAST, LONG, SLOW, accounting, halt_past, labels, pass_page, printed,
                               submit)

FRAIL = BUILD / "tests" / "frail.so"
PUPPET = BUILD / "tests" / "puppet.so"
SEND_TERMINATE = 0x20


def pages_of(server):
    return (server.folder / "pages").read_text().splitlines()


def test_killed_fss_comes_back_for_all_its_printers(serve):
    server = serve(SLOW + ",CLASS=A,FSS=BOTH,CKPTPAGE=2\n"
                   + SLOW.replace("PRT1", "PRT2") + ",CLASS=B,FSS=BOTH,CKPTPAGE=2")
    jobs = submit(server, LONG), submit(server, LONG, "--class", "B")
    pass_page(server, 6)
    pass_page(server, 6, "PRT2")
    server.console("$T PRT(*),PPM=0")
    os.kill(server.printer()["fss_pid"], signal.SIGKILL)
    for job in jobs:
        assert printed(server, job) == [labels(1, LONG)]
        assert sum(each["pages"] for each in accounting(server, job)) == LONG
    server.wait_for_log("$HASP701 FSS BOTH ENDED: it died of signal 9")


def test_third_crash_holds_the_job_and_not_the_printer(serve):
    server = serve(f"PRT1 DRIVER={FRAIL},LOG=pages,SEP=NO,START=NO")
    before = submit(server, 1, "--jobname", "BEFORE")
    poison = submit(server, 3, "--jobname", "POISON")
    after = submit(server, 1, "--jobname", "AFTER")
    server.console("$S PRT1")
    server.wait_for_purge(before)
    server.wait_for_purge(after)
    reply = server.console(f"$DO {poison}")
    assert "HOLD=SYS" in reply and "crashed three times" in reply
    assert pages_of(server).count("AFTER 1") == 1


def test_hung_driver_is_restarted(serve):
    server = serve(f"PRT1 DRIVER={FRAIL},LOG=pages,SEP=NO\nFSS(PRT1) WATCHDOG=2")
    (server.folder / "hang-once").touch()
    server.wait_for_purge(submit(server, 3, "--jobname", "HANG"))
    assert pages_of(server)[-2:] == ["HANG 2", "HANG 3"]
    server.wait_for_log("$HASP701 FSS PRT1 ENDED")


def test_fss_that_answers_nothing_is_restarted(serve):
    server = serve(FAST + "\nFSS(PRT1) WATCHDOG=2")
    server.wait_for_log("$HASP160")
    os.kill(server.printer()["fss_pid"], signal.SIGSTOP)
    assert printed(server, submit(server, 2)) == [labels(1, 2)]
    server.wait_for_log("$HASP702 PRT1 DID NOT ANSWER QUERY")


def test_fsa_that_does_not_connect_in_time_is_restarted(serve):
    server = serve(FAST + ",START=NO\nFSS(PRT1) CONNTIME=1")
    folder = os.open(server.spool / "printers" / "PRT1", os.O_RDONLY)
    fcntl.flock(folder, fcntl.LOCK_EX)  # as the FSA of an earlier server would
    server.console("$S PRT1")
    server.wait_for_log("ENDED: PRT1 did not answer START FSA in 1 seconds")
    os.close(folder)
    assert printed(server, submit(server, 1)) == [labels(1, 1)]


def test_order_that_is_not_answered_in_time_restarts_the_fss(serve):
    server = serve(f"PRT1 DRIVER={FRAIL},LOG=pages,SEP=NO,START=NO\nFSS(PRT1) ORDERTIME=1")
    os.mkfifo(server.folder / "pages")  # opening it waits for a reader
    server.console("$S PRT1")
    server.wait_for_log("ENDED: PRT1 did not answer START DEVICE in 1 seconds")
    (server.folder / "pages").unlink()
    server.wait_for_purge(submit(server, 1, "--jobname", "GOOD"))
    assert pages_of(server)[-1] == "GOOD 1"


def test_device_that_cannot_start_drains_and_says_why(serve):
    server = serve(f"PRT1 DRIVER={FRAIL},LOG=missing/pages,SEP=NO,PASSWORD=sesame")
    server.wait_for_state("DRAINED")
    assert "cannot open" in server.console("$D PRT1,REASON")
    server.console("$T PRT1,LOG=pages,PASSWORD=sesame2")
    server.console("$S PRT1")
    server.wait_for_purge(submit(server, 1, "--jobname", "GOOD"))
    assert pages_of(server) == ["GOOD 1"]
    assert "sesame" not in server.console("$D PRT1") + server.log()


def test_fsa_that_ends_itself(serve):
    server = serve(f"PRT1 DRIVER={PUPPET},START=NO,TRACE=(ORDER)")
    job = submit(server, 1)
    server.console("$S PRT1")
    server.wait_for_state("INACTIVE")

    server.console("$T PRT1,DRILL=GETDS")
    server.console("$T PRT1,SPACE=DOUBLE")  # an order at which the puppet leaves
    server.wait_for_log("$HASP701 PRT1 DISCONNECTED UNASKED")
    server.wait_for_state("INACTIVE")

    server.console("$T PRT1,DRILL=GETDS")
    server.console(f"$T PRT1,DRILL='SEND {SEND_TERMINATE}'")
    server.wait_for_log("$HASP097 PRT1 IS DRAINED")
    assert "$HASP185 PRT1 TERMINATED" in server.log() and server.log().count("$HASP150") == 2
    assert "STOP FSA stop=ORDSSAB+ORDSSDU" in server.log()
    assert "HOLD=NONE" in server.console(f"$DO {job},BUSY=NO")


def test_lost_data_set_holds_its_job_and_not_the_printer(serve, tmp_path):
    server = serve(FAST + ",START=NO")
    (tmp_path / "one").write_text(listing(2))
    (tmp_path / "two").write_text(listing(2, "LOST"))
    lost, sound = server.submit(tmp_path / "one", tmp_path / "two"), submit(server, 1)
    next(path for path in server.spool.rglob("*")
         if path.name.isalnum() and path.is_file() and b"LOST-1" in path.read_bytes()).unlink()
    server.console("$S PRT1")
    assert printed(server, sound) == [labels(1, 1)]
    assert "HOLD=SYS" in server.console(f"$DO {lost}")


def test_printing_goes_on_once_the_catalogue_can_be_written(serve):
    server = serve(SLOW + ",CKPTMODE=NONE")
    job = submit(server, LONG)
    page = halt_past(server, 1)
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    room_for_the_log_alone = 8192
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (room_for_the_log_alone, usual[1]))
    server.console("$F PRT1,D")
    server.console("$S PRT1")
    server.wait_for_log("$HASP096 PRT1 WAITS FOR THE SPOOL")
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
    assert printed(server, job) == [labels(1, page)]
    assert printed(server, submit(server, 1)) == [labels(1, 1)]


def test_sigterm_checkpoints_at_the_page_reached(serve):
    server = serve(SLOW + ",CKPTPAGE=30000")
    job = submit(server, LONG)
    page = halt_past(server, 5)
    wait_for(lambda: "INPATH" not in server.console("$D PRT1"), server.log)
    fss = server.printer()["fss_pid"]
    assert server.stop() == 0
    assert not pathlib.Path(f"/proc/{fss}").exists() and not server.pdfs()
    server.configure(FAST)
    assert printed(server.start(), job) == [labels(1, LONG)]
    assert [each["pages"] for each in accounting(server)] == [page, LONG - page]


@pytest.mark.skipif(sanitizer() == "thread", reason="the sanitizer's own thread wakes")
def test_idle_costs_nothing(serve):
    server = serve(FAST)
    server.wait_for_purge(submit(server, 1))
    processes = server.process.pid, server.printer()["fss_pid"]

    def wakings():
        return [line for pid in processes
                for path in sorted(pathlib.Path(f"/proc/{pid}/task").glob("*/status"))
                for line in path.read_text().splitlines() if "ctxt_switches" in line]

    def sleeps_for_two_seconds():
        try:
            before = wakings()
            wait_for(lambda: wakings() != before, timeout=2)
        except AssertionError:
            return True
        except OSError:
            pass
        return False

    wait_for(sleeps_for_two_seconds, "a server that does not wake")

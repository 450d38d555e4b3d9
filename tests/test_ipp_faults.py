"""An IPP printer through faults, crashes and operator commands: each page once, none lost."""

import concurrent.futures
import os
import signal
import threading

import pytest

from harness import PATIENCE, ipp, listing, wait_for
from harness.peers import Eve
from harness.printing import labels, labels_by_job, pages, print_to, wait_for_trouble


def config(printer, more=""):
    return f"PRT1 DRIVER=IPP,CLASS=A,SEP=NO,CKPTPAGE=4,URI={printer.uri}{more}"


def kill_fss(server):
    os.kill(server.printer()["fss_pid"], signal.SIGKILL)


def test_nothing_is_stacked_until_the_printer_says_completed(peers, serve):
    printer = peers.eve()
    printer.hold(3)
    server = serve(config(printer))
    job = server.submit(input=listing(10))
    printer.wait_until_held(3)
    assert server.job(job) and server.printer()["state"] == "ACTIVE"
    printer.release(3)
    server.wait_for_purge(job)
    assert labels_by_job(printer) == [pages(1, 4), pages(5, 8), pages(9, 10)]


def test_paper_out_is_an_intervention_that_clears_by_itself(peers, serve):
    printer = peers.eve()
    printer.load_paper(0)
    server = serve(config(printer))
    job = server.submit(input=listing(6))
    wait_for_trouble(server, "out of paper")
    assert "once that is mended\n" in server.run("status").stdout
    printer.load_paper(250)
    server.wait_for_purge(job)
    assert labels(printer) == pages(1, 6)


def test_a_printer_that_stops_reading_for_a_jam_is_waited_for(peers, serve):
    def jam(call):
        if call.operation == ipp.SEND_DOCUMENT:
            assert mended.wait(PATIENCE)
        reasons = (ipp.attribute(ipp.KEYWORD, "printer-state-reasons", reason)
                   for reason in ("none", "none" if mended.is_set() else "media-jam-error"))
        return call.forward().replace(*reasons)

    printer, mended = peers.eve("image/pwg-raster"), threading.Event()
    with ipp.Proxy(printer, jam) as proxy:
        server = serve(config(proxy, ",TIMEOUT=4"))
        job = server.submit(input=f" {'W' * 132}\n" * 66 * 3)  # more than sockets can buffer
        wait_for_trouble(server, "paper jam")
        asked = proxy.operations.count(ipp.GET_PRINTER)
        wait_for(lambda: proxy.operations.count(ipp.GET_PRINTER) > asked + 3)  # so past TIMEOUT
        mended.set()
        server.wait_for_purge(job)
    assert printer.states() == ["completed"]
    assert printer.printed()[0].read_bytes().count(b"PwgRaster") == 3


def test_a_printer_that_is_off_is_waited_for_and_orders_are_answered(peers, serve, tmp_path):
    printer = peers.enter_context(Eve(tmp_path / "eve"))
    server = serve(config(printer))
    cancelled = server.submit(input=listing(20, "GONE"))
    wait_for_trouble(server, "cannot connect to localhost")
    server.console("$CPRT1")
    server.wait_for_purge(cancelled)
    job = server.submit(input=listing(2))
    printer.start()
    server.wait_for_purge(job)
    assert labels_by_job(printer) == [pages(1, 2)]


def test_a_busy_printer_is_waited_for(peers, serve):
    printer = peers.eve()
    ipp.request(printer.port, "/ipp/print", ipp.CREATE_JOB)
    server = serve(config(printer))
    job = server.submit(input=listing(2))
    server.wait_for_log("server-error-busy")
    ipp.request(printer.port, "/ipp/print", ipp.CANCEL_JOB, ipp.attribute(ipp.INTEGER, "job-id", 1))
    server.wait_for_purge(job)
    assert labels(printer) == pages(1, 2)


def test_a_job_lost_in_a_printer_restart_is_sent_again(peers, serve):
    printer = peers.eve()
    printer.hold(2)
    server = serve(config(printer))
    job = server.submit(input=listing(10))
    printer.wait_until_held(2)
    printer.switch_off()
    printer.start()
    server.wait_for_purge(job)
    assert labels(printer) == pages(1, 10)


@pytest.mark.parametrize("victim", ["server", "fss"])
def test_after_kill_9_the_job_that_was_sent_is_not_sent_again(peers, serve, victim):
    printer = peers.eve()
    printer.hold(2)
    with ipp.Proxy(printer) as proxy:
        server = serve(config(proxy))
        job = server.submit(input=listing(10))
        printer.wait_until_held(2)
        wait_for(lambda: proxy.operations.count(ipp.SEND_DOCUMENT) == 2
                 and proxy.operations[-1] != ipp.SEND_DOCUMENT)
        if victim == "server":
            server.kill()
            printer.release(2)
            server.start()
        else:
            kill_fss(server)
            printer.release(2)
        server.wait_for_purge(job)
    assert labels(printer) == pages(1, 10)
    assert printer.states() == ["completed"] * 3


@pytest.mark.parametrize("last", [ipp.CREATE_JOB, ipp.SEND_DOCUMENT])
def test_a_create_job_abandoned_in_a_crash_is_cancelled(peers, serve, last):
    """The crash comes before the job's id is known, or while its document is on the way."""
    def go_silent(call):
        if call.operation != last or call.server.operations.count(last) > 1:
            return call.forward()
        if last == ipp.CREATE_JOB:
            call.forward()
        call.server.ended.wait()

    printer = peers.eve()
    with ipp.Proxy(printer, go_silent) as proxy:
        server = serve(config(proxy))
        job = server.submit(input=listing(2))
        wait_for(lambda: printer.jobs() and last in proxy.operations)
        server.kill()
        server.start().wait_for_purge(job)
    assert printer.states() == ["canceled", "completed"]
    assert labels(printer) == pages(1, 2)


def test_a_lost_reply_does_not_print_the_job_twice(peers):
    def lose_reply(call):
        reply = call.forward()
        if call.operation == ipp.SEND_DOCUMENT:
            call.server.ended.wait()
        return None if call.operation == ipp.GET_PRINTER and printer.jobs() and silent() else reply

    def silent():
        return ipp.GET_JOB not in proxy.operations

    printer = peers.eve()
    with ipp.Proxy(printer, lose_reply) as proxy:
        print_to(proxy.uri, listing(2), TIMEOUT=1)
    assert printer.states().count("completed") == 1


def test_a_printer_that_keeps_no_history_is_taken_at_its_silence(peers):
    def forget(call):
        reply = call.forward()
        return ipp.message(ipp.NOT_FOUND) if call.operation == ipp.GET_JOB else reply

    printer = peers.eve()
    with ipp.Proxy(printer, forget) as proxy:
        print_to(proxy.uri, listing(2))
    assert len(printer.jobs()) == 1


def test_an_aborted_job_is_retried_and_then_held_with_the_reason(peers, serve):
    printer = peers.eve()
    for number in 2, 3, 4:
        printer.script(number, "echo 'ERROR: fuser too cold' >&2; exit 1")
    server = serve(config(printer))
    held = server.submit(input=listing(6))
    server.wait_for_purge(server.submit(input=listing(1)))
    assert printer.states() == ["completed"] + ["aborted"] * 3 + ["completed"]
    assert "fuser too cold" in server.run("status", held).stdout
    server.run("release", held)
    server.wait_for_purge(held)
    assert labels_by_job(printer) == [pages(1, 4), pages(1, 1), pages(5, 6)]


def test_a_job_that_stops_with_errors_is_cancelled_and_held(peers):
    """This is how CUPS leaves a job whose filter has failed."""
    def stop(call):
        reply = call.forward()
        if call.operation == ipp.CANCEL_JOB:
            printer.release(1)
        if call.operation != ipp.GET_JOB or ipp.CANCEL_JOB in call.server.operations:
            return reply
        return ipp.message(0, ipp.attribute(ipp.ENUM, "job-state", 6),
                           ipp.attribute(ipp.NAME, "job-name", printer.jobs()[0]["job-name"]),
                           ipp.attribute(ipp.KEYWORD, "job-state-reasons",
                                         "job-completed-with-errors"))

    printer = peers.eve()
    printer.hold(1)
    with ipp.Proxy(printer, stop) as proxy:
        result = print_to(proxy.uri, listing(1), check=False, RETRIES=0)
    assert result.returncode == 1 and "the printer stopped the job" in result.stderr
    assert printer.states() == ["canceled"]


def test_a_job_cancelled_at_the_printer_is_held(peers, serve):
    printer = peers.eve()
    printer.hold(1)
    server = serve(config(printer))
    job = server.submit(input=listing(2))
    printer.wait_until_held(1)
    ipp.request(printer.port, "/ipp/print", ipp.CANCEL_JOB, ipp.attribute(ipp.INTEGER, "job-id", 1))
    printer.release(1)
    wait_for(lambda: "cancelled at the printer" in server.run("status", job).stdout, server.log)


@pytest.mark.parametrize("command, more, then", [
    ("$BPRT1,3", "", pages(4, 12)),
    ("$FPRT1,3", "", pages(10, 12)),
    ("$BPRT1,3", ",COUNTERS=NO", pages(2, 12)),
    ("$IPRT1", "", pages(7, 12)),
    ("$EPRT1", "", pages(1, 12)),
    ("$CPRT1", "", []),
])
def test_an_order_cancels_the_job_and_goes_on_from_the_right_page(peers, serve, command, more,
                                                                  then):
    """Pages 1 to 4 are a finished job, and 5 and 6 have come out of the next."""
    printer = peers.eve()
    printer.script(2, "echo 'ATTR: job-impressions-completed=2' >&2")
    printer.hold(2)
    server = serve(config(printer, more))
    job = server.submit(input=listing(12))
    wait_for(lambda: [each["job-impressions-completed"] for each in printer.jobs()] == [0, 2])
    wait_for(lambda: server.printer()["page"] == (4 if more else 6), server.printer)
    with concurrent.futures.ThreadPoolExecutor() as operator:
        reply = operator.submit(server.console, command)
        wait_for(lambda: printer.jobs()[1]["job-state-reasons"] == "processing-to-stop-point")
        if command.startswith("$I"):
            reply.result()  # this time the printer is slow to stop, and the order goes ahead
        printer.release(2)
        reply.result()
    server.wait_for_purge(job)
    assert labels(printer) == pages(1, 4) + then

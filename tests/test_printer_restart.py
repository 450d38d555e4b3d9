"""What operators have done to printers, and the accounts, across a crash or stop of the server."""

import pytest

from harness import pdf
from harness.operating import (FAST, LONG, SLOW, accounting, halt_past, labels, pass_page, printed,
                               refusal, submit)

BYSTANDER = "\nPRT2 DRIVER=1403,OUTDIR={outdir},SEP=NO,CLASS=B"


def restart(server, how="kill"):
    getattr(server, how)()
    return server.start()


@pytest.mark.parametrize("how", ["kill", "stop"])
@pytest.mark.parametrize("command, state", [("$Z", "HALTED"), ("$P", "DRAINED")])
def test_with_start_last_a_stopped_printer_stays_so(serve, how, command, state):
    server = serve(SLOW + ",START=LAST,CLASS=A,CKPTPAGE=2" + BYSTANDER)
    job = submit(server, LONG)
    pass_page(server, 5)
    server.console(f"{command} PRT1")
    server.configure(FAST + ",START=LAST,CLASS=A" + BYSTANDER)
    restart(server, how).wait_for_purge(submit(server, 1, "--class", "B"))
    assert server.printer()["state"] == state and "BUSY=NO" in server.console(f"$DO {job}")
    assert f"PRT1 STAYS {state} UNTIL $S PRT1" in server.log()

    server.console("$S PRT1")
    assert printed(server, job) == [labels(1, LONG)]
    restart(server, how).wait_for_state("INACTIVE")


@pytest.mark.parametrize("how", ["kill", "stop"])
def test_otherwise_start_decides(serve, how):
    server = serve(FAST + ",CLASS=A" + BYSTANDER + "\nPRT3 DRIVER=1403,START=N")
    for command in "$Z PRT1", "$P PRT2", "$S PRT3", "$P":
        server.console(command)
    restart(server, how)
    for name in "AB":
        server.wait_for_purge(submit(server, 1, "--class", name))
    assert server.printer("PRT3")["state"] == "DRAINED"


def test_a_crash_undoes_no_change_and_an_orderly_stop_goes_back_to_the_file(serve):
    server = serve(FAST + ",CLASS=A")
    for command in ("$T PRT1,Q=B,WS=(-F),TITLE='A, B'", "$T PRT1,CLASS=C,WS=(-LIM)",
                    "$ADD FSS(TWO),WATCHDOG=99", "$ADD PRT7,DRIVER=1403,FSS=TWO,Q=D,OUTDIR='a b'",
                    "$T PRT7,SEP=NO"):
        server.console(command)

    def shown():
        for name in "PRT1", "PRT7":
            server.wait_for_state("INACTIVE", name)
        return sorted(server.console("$D PRT(*)").replace(",", " ").split())

    before = shown()
    assert "CLASS=C" in before
    restart(restart(server))
    assert shown() == before and "WATCHDOG=99" in server.console("$D FSS(TWO)")
    server.wait_for_purge(submit(server, 2, "--class", "D"))
    assert [pdf.page_count(path) for path in server.folder.glob("a b/*.pdf")] == [2]

    restart(server, "stop")
    assert [each["name"] for each in server.status()["printers"]] == ["PRT1"]
    assert "CLASS=A" in server.console("$D PRT1")
    assert "no such FSS" in refusal(server, "$D FSS(TWO)")


def test_a_change_that_no_longer_fits_the_file_is_left_out(serve):
    server = serve(FAST)
    server.console("$T PRT1,PPM=5")
    server.configure("PRT1 DRIVER=EXAMPLE,OUTDIR={outdir}")
    restart(server).wait_for_state("INACTIVE")
    assert "PRT1 CANNOT BE AS $T AND $ADD LEFT IT: a printer has no keyword PPM" in server.log()


def test_nothing_else_prints_on_the_cheques_that_were_left_mounted(serve):
    server = serve(FAST + ",SETUP=HALT")
    cheques = submit(server, 1, "--forms", "CHEQ")
    server.wait_for_state("SETUP")
    server.console("$S PRT1")
    server.wait_for_purge(cheques)
    submit(restart(server), 1, "--jobname", "PLAIN")
    server.wait_for_log("$HASP190 PLAIN SETUP -- PRT1 -- F = STD")


def test_a_repeat_outlasts_a_crash_and_happens_once(serve):
    server = serve(SLOW)
    job = submit(server, LONG)
    halt_past(server, 1)
    server.console("$N PRT1")
    server.configure(FAST)
    restart(server)
    assert printed(server, job) == [labels(1, LONG)] * 2


def test_the_accounts_add_up_to_the_pages_after_the_server_is_killed(serve):
    options = ",SEP=YES,SEPDS=YES,CKPTPAGE=2"
    server = serve(SLOW + options)
    job = submit(server, LONG, "--duplex", "normal")
    pass_page(server, 30)
    server.console("$B PRT1,4")  # pages that no position accounts for
    halt_past(server, server.printer()["page"] + 10)
    assert accounting(server) == []
    server.configure(FAST + options)
    restart(server)
    server.wait_for_purge(job)
    before, after = accounting(restart(server))
    assert (before["outcome"], after["outcome"]) == ("INTERRUPTED", "COMPLETE")
    pages = pdf.page_count(server.pdfs(job)[0])
    assert before["pages"] > 30 and before["pages"] + after["pages"] == pages
    assert before["pages"] / 2 <= before["sheets"] < before["pages"]
    assert before["records"] + after["records"] == LONG

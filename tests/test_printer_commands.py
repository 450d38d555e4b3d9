"""Printer commands, judged by the pages that come out."""

import pytest

from harness import listing, pdf, wait_for
from harness.operating import (FAST, LONG, SLOW, accounting, halt_past, labels, order_printed,
                               pass_page, printed, refusal, submit)


def test_halt_backspace_and_forward_space_act_at_the_observation_point(serve):
    server = serve(SLOW + ",PAPERPATH=4,NPRO=1")
    job = submit(server, LONG)
    first = halt_past(server, 6)
    assert server.printer()["page"] == first
    assert "$HASP170 PRT1 BACKSPACED" in server.console("$b prt1,5")
    server.console("$S PRT1")
    second = halt_past(server, first + 2)
    assert "FWD-SPACED" in server.run("forward", "PRT1", LONG - second - 3).stdout
    server.run("start", "PRT1")
    assert printed(server, job) == [
        labels(1, first) + labels(first - 4, second) + labels(LONG - 2, LONG)]


def test_spacing_stops_at_the_ends_of_the_data_set(serve):
    server = serve(SLOW)
    job = submit(server, LONG, "--copies", "2")
    first = halt_past(server, 2)
    server.console("$F PRT1,99999")
    server.console("$S PRT1")
    wait_for(lambda: "COPY=2" in server.console("$D PRT1,COPY,STATUS"), server.log)
    second = halt_past(server, 2)
    server.console("$B PRT1,99999")
    server.console("$S PRT1")
    third = halt_past(server, second + 1)
    server.console("$F PRT1,D")
    server.console("$S PRT1")
    assert printed(server, job) == [labels(1, first) + labels(1, second) + labels(1, third)]


def test_cancel_purges_the_whole_group_even_if_kept(serve, tmp_path):
    server = serve(SLOW)
    (tmp_path / "one").write_text(listing(LONG))
    (tmp_path / "two").write_text(listing(2, "TWO"))
    job = server.submit("--outdisp", "KEEP", tmp_path / "one", tmp_path / "two")
    following = submit(server, 2, label="NEXT")
    page = halt_past(server, 2)
    assert "$HASP170 PRT1 DELETED" in server.run("cancel", "PRT1").stdout
    assert printed(server, job) == [labels(1, page)]
    assert server.printer()["state"] == "HALTED"
    server.console("$S PRT1")
    assert printed(server, following) == [labels(1, 2, "NEXT")]
    assert [(each["outcome"], each["pages"]) for each in accounting(server, job)] == [
        ("CANCELLED", page)]


def test_jes3_cancels_one_data_set(serve, tmp_path):
    server = serve(SLOW)
    (tmp_path / "one").write_text(listing(LONG))
    (tmp_path / "two").write_text(listing(2, "TWO"))
    job = server.submit(tmp_path / "one", tmp_path / "two")
    page = halt_past(server, 2)
    assert f"PAGE={page}," in server.console("*I,D,D=PRT1")
    server.console("*R,PRT1,R=-1P")
    server.console("*CANCEL,PRT1,G")
    server.console("*S PRT1")
    assert printed(server, job) == [labels(1, page) + labels(1, 2, "TWO")]


@pytest.mark.parametrize("word", ["restart", "interrupt"])
def test_requeued_group_waits_its_turn_and_may_move_to_another_printer(serve, word):
    server = serve(SLOW + ",PAPERPATH=3\nPRT2 DRIVER=1403,OUTDIR={outdir},SEP=NO,START=NO")
    job = submit(server, LONG)
    page = halt_past(server, 5)
    urgent = submit(server, 1, "--prty", "255", "--jobname", "URGENT")
    server.run(word, "PRT1")
    server.run("stop", "PRT1")
    server.wait_for_state("DRAINED")
    server.console("$S PRT2")
    resumes = page + 1 if word == "interrupt" else 1
    assert printed(server, job) == [labels(1, page), labels(resumes, LONG)]
    assert order_printed(server, urgent)[1] == ("URGENT", "PRT2")
    assert sum(each["pages"] for each in accounting(server, job)) == page + LONG - resumes + 1


def test_separators_tell_of_an_interruption(serve):
    server = serve(SLOW.replace("SEP=NO", "SEP=YES"))
    job = submit(server, LONG)
    halt_past(server, 2)
    for command in "$T PRT1,PPM=0", "$I PRT1", "$S PRT1":
        server.console(command)
    server.wait_for_purge(job)
    before, after = map(pdf.texts, server.pdfs(job))
    assert "START" in before[0] and "$HASP170 PRT1 INTERRUPTED" in "".join(before)
    assert "CONT" in after[0] and "END" in after[-1]


def test_repeat_and_more_copies(serve):
    server = serve(SLOW)
    job = submit(server, LONG)
    page = halt_past(server, 1)
    server.run("repeat", "PRT1")
    server.console("*R,PRT1,CP=+1")
    server.console("$T PRT1,PPM=0")
    server.console("$F PRT1,D")
    server.console("$S PRT1")
    wait_for(lambda: "COPY=2" in server.console("$D PRT1,COPY,STATUS"), server.log)
    second = halt_past(server, 1)
    server.console("$F PRT1,G")
    server.console("$S PRT1")
    assert printed(server, job) == [labels(1, page) + labels(1, second), labels(1, LONG)]


def test_drain_runs_the_paper_path_out_and_stops_the_fss(serve):
    server = serve(FAST + ",PAPERPATH=10,NPRO=0,FSS=ONE\nFSS(ONE) AUTOSTOP=YES")
    job = submit(server, 4)
    pass_page(server, 4)
    wait_for(lambda: "INPATH=4" in server.console("$D PRT1"), server.log)
    assert not server.pdfs()
    server.console("$P PRT1")
    server.wait_for_log("$HASP097 PRT1 IS DRAINED")
    assert [pdf.labels(path) for path in server.pdfs()] == [labels(1, 4)]
    wait_for(lambda: server.printer()["fss_pid"] is None, server.log)

    job = submit(server, 2)
    assert "PRT1 would select it, but is drained" in server.run("status").stdout
    server.console("$S PRT1")
    pass_page(server, 2)
    server.console("$T PRT1,NPRO=1")
    assert printed(server, job) == [labels(1, 2)]


def test_a_draining_printer_still_obeys(serve):
    server = serve(SLOW)
    job = submit(server, LONG)
    pass_page(server, 1)
    server.console("$P PRT1")
    assert server.printer()["state"] == "DRAINING"
    server.console("$C PRT1")
    server.wait_for_state("DRAINED")
    server.wait_for_purge(job)


@pytest.mark.parametrize("drill, reason", [("JAM", "paper jam"), ("PAPEROUT", "out of paper")])
def test_drills_lose_no_page(serve, drill, reason):
    server = serve(SLOW + ",PAPERPATH=5,NPRO=1")
    job = submit(server, LONG)
    pass_page(server, 8)
    server.console(f"$T PRT1,DRILL={drill}")
    server.wait_for_state("INTERVENTION")
    server.wait_for_log(reason)
    assert reason in server.console("$D PRT1")
    stopped = server.printer()["page"]
    server.console("$S PRT1")
    page = halt_past(server, stopped + 7)
    server.console("$F PRT1,D")
    server.console("$S PRT1")
    assert printed(server, job) == [labels(1, page)]


def test_setup_waits_for_the_operator_with_the_path_empty(serve):
    server = serve(FAST + ",SETUP=HALT,PAPERPATH=5,NPRO=0")
    plain = submit(server, 2)
    pass_page(server, 2)
    cheques = submit(server, 2, "--forms", "CHEQ", "--jobname", "PAY")
    server.wait_for_log("$HASP190 PAY SETUP -- PRT1 -- F = CHEQ")
    assert printed(server, plain) == [labels(1, 2)]
    assert server.printer()["state"] == "SETUP" and not server.pdfs(cheques)

    server.console("$S PRT1")
    more = submit(server, 1, "--forms", "CHEQ")
    unwanted = submit(server, 1, "--forms", "INVC", "--jobname", "BILLS")
    server.wait_for_log("$HASP190 BILLS SETUP")
    server.wait_for_purge(more)
    assert server.log().count("$HASP190") == 2
    server.console("$C PRT1")
    assert printed(server, unwanted) == []

    overridden = submit(server, 1, "--forms", "INVC")
    server.wait_for_state("SETUP")
    for command in "$T PRT1,F=STD,NPRO=1", "$S PRT1":
        server.console(command)
    server.wait_for_purge(overridden)
    assert accounting(server, overridden)[0]["forms"] == "STD"


def test_3800_asks_for_flash_and_burster(serve):
    server = serve("PRT1 DRIVER=3800,OUTDIR={outdir},SEP=NO,SETUP=HALT")
    job = submit(server, 1, "--burst", "yes")
    server.wait_for_log("B = Y")
    server.console("$P PRT1")
    server.wait_for_state("DRAINED")
    assert "BUSY=NO" in server.console(f"$DO {job}")
    server.console("$S PRT1")
    server.wait_for_state("SETUP")
    server.console("$S PRT1")
    assert printed(server, job) == [labels(1, 1)]


def test_purging_a_job_stops_its_printing(serve):
    server = serve(SLOW)
    job = submit(server, LONG)
    following = submit(server, 1)
    pass_page(server, 1)
    server.run("purge", job)
    assert printed(server, following) == [labels(1, 1)]
    assert len(printed(server, job)[0]) < LONG
    server.wait_for_log("$HASP250", 2)


def test_pause_and_the_stop_of_all_new_work(serve):
    server = serve(FAST + ",PAUSE=YES")
    server.console("$P")
    first, second = submit(server, 1), submit(server, 1)
    assert "$P has stopped all new work" in server.console(f"$DO {first}")
    server.console("$S")
    server.wait_for_purge(first)
    server.wait_for_state("HALTED")
    assert server.job(second)
    server.console("$S PRT1")
    server.wait_for_purge(second)


def test_add_change_and_display(serve):
    server = serve(FAST + ",CLASS=A")
    server.console(f"$ADD PRT7,DRIVER=1403,Q=b,OUTDIR={server.outdir},SEP=NO,FSS=PRT1,K=DOUBLE")
    job = server.submit("--class", "B", "--cc", "none", input="ONE\nTWO\n")
    (one, _), (two, _) = sorted(pdf.grid(server.wait_for_pdf(job))[0])
    assert two - one == 2
    assert server.printer("PRT7")["fss_pid"] == server.printer("PRT1")["fss_pid"]

    server.console("$T PRT(1-7),WS=(-F,-LIM),CKPTPAGE=7")
    assert server.console("$D PRT(*),/CLASS=B,WS,CKPTPAGE").split() == [
        "$HASP603", "PRT7", "WS=(W,R,Q,PRM/UCS,FCB),CKPTPAGE=7"]
    assert [line.split()[1] for line in server.console("$DU,PRTS").splitlines()] == ["PRT1", "PRT7"]

    elsewhere = server.folder / "Else Where"
    server.console(f"$T PRT7,OUTDIR='{elsewhere}'")
    server.wait_for_purge(submit(server, 1, "--class", "B"))
    assert len(list(elsewhere.glob("*.pdf"))) == 1


def test_mistakes_say_what_was_expected(serve):
    server = serve(FAST)
    server.wait_for_state("INACTIVE")
    for command, hint in [
        ("$B PRT1,X", "$B PRTn[,pages]"), ("$B PRT1,0", "$B PRTn[,pages]"),
        ("$S PRT9", "the printers are PRT1"), ("$S PRT", "which printer"),
        ("$D PTR1", "$D PRTn"), ("$Q", "$HELP"), (" PRT1", "single quotes"),
        ("$T PRT1,CLAS=B", "did you mean CLASS"), ("$T PRT1,CKPTPAGE=0", "32767"),
        ("$T PRT1,CLASS=B,LIMIT=9-1", "m-n"), ("$T PRT1,WS=(Q/X)", "no criterion X"),
        ("$T PRT1,DRIVER=3800", "$ADD"), ("$T PRT1,DRILL=FIRE", "PAPEROUT"),
        ("$T PRT1,CLASS='A", "apostrophe"), ("$ADD PRT1,DRIVER=1403", "already"),
        ("$ADD PRT2", "DRIVER="), ("$ADD PRT2,DRIVER=NONE", "NONE"),
        ("$C PRT1", "not printing"), ("$N PRT1", "not printing"), ("*R,PRT1,Z", "RSCD"),
    ]:
        assert hint in refusal(server, command), command
    assert "CLASS=*" in server.console("$D PRT1,CLASS")
    assert "$DO Jn" in server.console("$HELP")

    job = submit(server, 1, "--outdisp", "HOLD")
    assert server.run("stop", job, check=False).returncode == 2
    assert server.job(job)

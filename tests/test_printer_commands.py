"""Printer commands, judged by the pages that come out."""

import json
import subprocess

import pytest
from PIL import Image

from harness import FANFOLD, listing, pdf, wait_for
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


def test_moves_that_count_from_checkpoints(serve):
    server = serve(SLOW + ",CKPTPAGE=100")
    job = submit(server, LONG)
    page = halt_past(server, 2)
    wait_for(lambda: "INPATH" not in server.console("$D PRT1"), server.log)

    def lands(command):
        server.console(command)
        return server.printer()["page"]

    # A halted printer checkpoints where it stands, and again after each move.
    assert lands("$F PRT1,N") == page + 100
    assert lands("$F PRT1,C,7") == page + 107
    assert lands("$B PRT1,C,9") == page + 98
    server.console("$T PRT1,CKPTMODE=SEC,CKPTSEC=5")
    assert lands("$F PRT1,N,3") == page + 101
    server.console("$T PRT1,CKPTMODE=NONE")
    assert lands("$F PRT1,N") == LONG
    assert lands("$B PRT1,D") is None
    assert lands("$F PRT1,G") == LONG
    server.console("$S PRT1")
    assert printed(server, job) == [labels(1, page)]


def test_checkpoints_by_seconds(serve):
    server = serve(SLOW + ",CKPTMODE=SEC,CKPTSEC=1,CKPTPAGE=30000,TRACE=(CHKPT)")
    submit(server, LONG)
    server.wait_for_log("CHKPT call", 2)
    assert "CHKFCWRT" not in server.log(), "these are not the ones at the end of the group"


@pytest.mark.parametrize("preselect, selected", [("YES", 2), ("NO", 1)])
def test_preselection(serve, preselect, selected):
    server = serve(FAST + f",PAPERPATH=9,NPRO=0,START=NO,TRACE=(GETDS),PRESELCT={preselect}")
    jobs = submit(server, 2), submit(server, 2)
    server.console("$S PRT1")
    server.wait_for_log("GETDS return PENDING")
    assert server.console("$DO JQ").count("BUSY=PRT1") == selected
    server.console("$T PRT1,NPRO=1")
    assert [printed(server, job) for job in jobs] == [[labels(1, 2)]] * 2


def bars(path):
    """For each page, how many bars its top edge has."""
    def count(page):
        edge = pdf.image(path, page, dpi=24).convert("L").crop((0, 1, 200, 2)).getdata()
        return len("".join("#" if shade < 100 else " " for shade in edge).split())

    return [count(page) for page in range(1, pdf.page_count(path) + 1)]


def test_copy_marks_and_form_marks(serve, tmp_path):
    server = serve("PRT1 DRIVER=3800,OUTDIR={outdir},SEP=NO")
    (tmp_path / "one").write_text(listing(1))
    # The count of bars goes round from 1 to 3, and on from one job to the next.
    for settings, copies, wanted in [
        ("COPYMARK=CONSTANT", 1, [1, 1]), ("COPYMARK=DATASET", 2, [1, 1, 2, 2]),
        ("COPYMARK=JOB", 1, [3, 3]), ("COPYMARK=COPY", 2, [1, 2, 3, 1]),
        ("COPYMARK=NONE,MARK=YES,SEP=YES", 1, [0, 0, 0, 1]),
    ]:
        server.console(f"$T PRT1,{settings}")
        job = server.submit("--copies", copies, tmp_path / "one", tmp_path / "one")
        assert bars(server.wait_for_pdf(job)) == wanted, settings


def test_reload_reads_an_overlay_again(serve, tmp_path):
    Image.new("L", (8, 8), 200).save(tmp_path / "tint.png")
    server = serve(SLOW + f"\nPRINTDEF RESOURCES=({tmp_path})")
    job = submit(server, LONG, "--overlay", "TINT")
    first = halt_past(server, 1)
    Image.new("L", (8, 8), 100).save(tmp_path / "tint.png")
    server.console("*R,PRT1,L")
    server.console("$S PRT1")
    halt_past(server, first + 1)
    server.console("$C PRT1")
    path = server.wait_for_pdf(job)
    assert [pdf.image(path, page, dpi=10).getpixel((70, 50))[0] for page in (first, first + 1)] == [
        pytest.approx(200, abs=5), pytest.approx(100, abs=5)]


def test_jes3_forms_for_a_printer(serve):
    server = serve(SLOW + ",START=NO,CLASS=B")
    job = submit(server, LONG)
    assert "CLASS=A" in server.console("*S,PRT1,WC=A")
    assert "NPRO=7" in server.console("*RESTART PRT1,NPRO=7")
    assert "STATUS=DRAINED" in server.console("*I,D")
    server.console("*X,WTR,OUT=PRT1")
    pass_page(server, 2)
    server.console("*R,PRT1,HOLD")
    page = server.printer()["page"]
    for command, there in ("R=+20P", page + 20), ("R=-5", page + 15), ("G", None):
        server.console(f"*R,PRT1,{command}")
        assert server.printer()["page"] == there, command
    for command, done in ("", "BACKSPACED"), (",N", "FWD-SPACED"), (",RSCD", "INTERRUPTED"):
        assert done in server.console(f"*R,PRT1{command}")
    for times, (command, done) in enumerate([("*R,PRT1,J", "RESTARTED"), ("*C,PRT1,J", "DELETED")]):
        server.console("*S,PRT1")
        server.wait_for_log("$HASP150", times + 2)
        assert done in server.console(command)
    server.wait_for_purge(job)
    server.console("*C,PRT1")
    server.wait_for_state("DRAINED")


def test_events_tell_of_changed_jobs_and_the_end_of_data(serve):
    server = serve(FAST + ",START=NO")
    good, bad = submit(server, 1), submit(server, 1, "--fcb", "NONE1")
    with subprocess.Popen([FANFOLD, "events", "--spool", server.spool], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as listener:
        try:
            assert "listening" in listener.stderr.readline()
            assert "CLASS=C,PRIORITY=3" in server.console(f"$T {bad},CLASS=c,P=3")
            server.console("$S PRT1")
            events = (json.loads(line) for line in listener.stdout)
            wanted = ((each["event"], each["job"]) for each in events
                      if each["event"].startswith(("job_changed", "end_of_data")))
            assert {next(wanted) for _ in range(3)} == {
                ("job_changed", bad), ("end_of_data_ok", good), ("end_of_data_error", bad)}
        finally:
            listener.kill()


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
    assert "WS=(W,R,Q,PRM,LIM/F,UCS,FCB)" in server.console("$T PRT7,WS=")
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

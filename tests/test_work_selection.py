"""Which printer takes which output and when, and the commands that change that."""

import re

import pytest

from harness import fanfold, listing, pdf, wait_for
from harness.operating import FAST, labels, order_printed, printed, refusal, submit

STOPPED = FAST + ",START=NO"


def named(server, name, *options, pages=1):
    return submit(server, pages, "--jobname", name, *options)


@pytest.mark.parametrize("settings, expected", [
    ("", "HIGH OLD CLASSB FORMS"),
    (",CLASS=BA", "CLASSB HIGH OLD FORMS"),
    (",CLASS=BA,WS=(/Q)", "FORMS HIGH OLD CLASSB"),
    (",CLASS=BA,WS=(P,Q)", "FORMS HIGH CLASSB OLD"),
    (",JOBNAME=CL*,WS=(Q/JOB)", "CLASSB FORMS HIGH OLD"),
])
def test_order_of_selection(serve, settings, expected):
    server = serve(STOPPED + settings)
    jobs = [named(server, "OLD", "--prty", "10"),
            named(server, "CLASSB", "--class", "B", "--prty", "10"),
            named(server, "HIGH", "--prty", "100"),
            named(server, "FORMS", "--forms", "X", "--prty", "200")]
    server.console("$S PRT1")
    assert [name for name, _ in order_printed(server, *jobs)] == expected.split()


def test_output_that_no_printer_takes_says_why(serve):
    server = serve(FAST + ",CLASS=A,LIMIT=0-5,WS=(W,R,Q,LIM,F)")
    waiting = {
        "PRT1 has CLASS=A": named(server, "CLASS", "--class", "Z"),
        "PRT1 has ROUTECDE=LOCAL": named(server, "DEST", "--dest", "RMT5"),
        "PRT1 has FORMS=STD": named(server, "FORMS", "--forms", "INVC"),
        "PRT1 has LIMIT=0-5": named(server, "BIG", pages=6),
        "the writer MINE": named(server, "WRITER", "--writer", "MINE"),
    }
    assert order_printed(server, named(server, "BYNAME", "--dest", "PRT1")) == [("BYNAME", "PRT1")]
    for reason, job in waiting.items():
        assert reason in server.run("status", job).stdout
    counts = server.console("$DF")
    assert re.search(r"R=LOCAL F=STD .* W=\*\*\*\* .*CLASS A=1,Z=1$", counts, re.M), counts

    server.console("$TO JQ,/Q=Z,Q=A")
    server.console("$TO 'WRITER',W=OTHER")
    server.console("$T PRT1,R=(LOCAL,RMT*),F=(STD,INVC),LIM=0-*,W=*")
    assert len(order_printed(server, *waiting.values())) == 6


def test_output_for_a_3800_goes_to_one_if_one_is_started(serve):
    server = serve(FAST + "\nPRT2 DRIVER=3800,OUTDIR={outdir},SEP=NO,PRMODE=PAGE")
    jobs = named(server, "PLAIN"), named(server, "FONTS", "--chars", "GT15")
    assert sorted(order_printed(server, *jobs)) == [("FONTS", "PRT2"), ("PLAIN", "PRT1")]
    assert order_printed(server, named(server, "SENT", "--dest", "PRT2"))[-1] == ("SENT", "PRT2")
    server.console("$Z PRT2")
    job = named(server, "LATER", "--chars", "GT15")
    server.console("$P PRT2")
    assert order_printed(server, job)[-1] == ("LATER", "PRT1")


def test_keep_leaves_output_for_a_reprint(serve):
    server = serve(FAST)
    job = submit(server, 2, "--outdisp", "KEEP")
    for prints in 1, 2:
        wait_for(lambda: len(server.pdfs()) == prints
                 and "OUTDISP=LEAVE" in server.console(f"$DO {job}"), server.log)
        server.console(f"$O {job}" if prints == 1 else f"$TO {job},OUTDISP=WRITE")
    assert printed(server, job) == [labels(1, 2)] * 3


def test_holds(serve):
    server = serve(STOPPED + "\nOUTCLASS(H) OUTDISP=(HOLD,HOLD)")
    job, output = named(server, "JOB"), named(server, "OUTPUT")
    held = named(server, "CLASS", "--class", "H")
    server.run("hold", job)
    server.console(f"$TO {output},HOLD=OPER")
    server.kill()
    server.start().console("$S PRT1")
    assert order_printed(server, named(server, "FREE")) == [("FREE", "PRT1")]
    assert "HOLD=JOB" in server.console(f"$D {job}")

    server.console(f"$A {job}")
    server.console(f"$TO {output},HOLD=NONE")
    server.run("release", held)
    assert len(order_printed(server, job, output, held)) == 4


def test_purge_and_cancel_take_only_what_is_named(serve):
    server = serve(STOPPED)
    jobs = [named(server, name, "--class", name[0], *["--outdisp", "HOLD"] * (name == "BHELD"))
            for name in ("AONE", "ATWO", "BHELD", "BTWO", "CONE", "DONE")]

    def left():
        return re.findall(r"JOB\((\w+)\) STATUS", server.console("$DJQ"))

    for command in ("$PO JQ,FROMS=STD", "$PO JQ,AGE>X", "$PJ", "$PO JQ,AGE>1", "$PJ999",
                    f"$O {jobs[0]},CANCEL", f"$TO {jobs[0]}", f"$TO {jobs[0]},RECFM=F"):
        refusal(server, command)
    server.console(f"$C {jobs[0]}")
    assert len(left()) == 6
    server.console("$O JQ,CANCEL")
    assert "CANCELLED" in server.console("$CO J(A*),/JOBNAME<>AONE")
    assert left() == ["AONE", "BTWO", "CONE", "DONE"]
    server.console(f"$C {jobs[0]},{jobs[3]},P")
    server.console(f"*F,J={int(jobs[4][3:])},C")
    assert left() == ["DONE"]
    server.console("$PO JQ,Q=CD,HOURS<1")
    refusal(server, "$DJQ")


def test_jes3_forms_for_jobs_and_output(serve):
    server = serve(STOPPED)
    number = int(named(server, "ONE")[3:])
    other = named(server, "TWO")
    for command, reply in [
        ("*F,J={},H", "HOLD=JOB"), ("*I,J={}", "JOB(ONE) STATUS=OUTPUT"),
        ("*MODIFY,J={},R", "HOLD=NONE"), ("*F,U,J={},F=INVC", "FORMS=INVC"),
        ("*I,U,J={}", "FORMS=INVC"), ("*I,U", "OUTPUT(TWO)"), ("*F,U,J={},CANCEL", "CANCELLED"),
    ]:
        assert reply in server.console(command.format(number)), command
    assert [job["id"] for job in server.status()["jobs"]] == [other]


def test_a_jobs_class_and_priority_change(serve):
    server = serve(STOPPED)
    job = named(server, "ONE")
    server.console(f"$T {job},CLASS=c,PRIORITY=15")
    server.kill()
    assert "CLASS=C,PRIORITY=15" in server.start().console(f"$D {job}")
    assert "15" in refusal(server, f"$T {job},P=16")
    assert "expected $T Jn" in refusal(server, f"$T {job}")


def test_accounting_records_go_by_age(serve):
    server = serve(FAST)
    assert order_printed(server, named(server, "OLD")) == [("OLD", "PRT1")]
    server.stop()
    server.configure(FAST + "\nRETAIN ACCOUNTING=1S")
    server.start()
    wait_for(lambda: order_printed(server) == [], server.log)


def test_purge_by_age(serve):
    server = serve(STOPPED + "\nRETAIN(T) OUTPUT=1S\nRETAIN OUTPUT=7D,SYSLOG=1S")
    kept, brief = named(server, "KEPT"), named(server, "BRIEF", "--class", "T")
    server.wait_for_log("OUTPUT(BRIEF) OUTGRP=1.1.1 PURGED BY AGE")
    server.stop()
    server.start().wait_for_log("$HASP250 SYSLOG IS PURGED")
    assert server.job(kept) and not server.job(brief)


def test_news_follows_the_header_until_it_is_purged(serve):
    server = serve(FAST.replace("SEP=NO", "SEP=YES"))

    def text_of_next_job():
        job = submit(server, 1, "--copies", "2")
        assert printed(server, job) == [labels(1, 1) * 2]
        return "".join(pdf.texts(server.pdfs(job)[0]))

    old = server.submit("--writer", "JESNEWS", input="CLOSED ON MONDAY\n")
    new = server.submit("--writer", "JESNEWS", input="CLOSED ON FRIDAY\n")
    server.wait_for_purge(old)
    server.kill()
    server.start()
    assert re.findall(r"CLOSED ON \w+|PAGE-1", text_of_next_job()) == [
        "CLOSED ON FRIDAY", "PAGE-1", "PAGE-1"]
    server.run("purge", new)
    server.wait_for_purge(new)
    assert "CLOSED" not in text_of_next_job()


def test_printer_defaults_yield_to_the_job(serve, tmp_path):
    server = serve(FAST + ",MEDIA=A4,SEPDS=YES")
    (tmp_path / "report").write_text(listing(1))
    default = server.wait_for_pdf(server.submit(tmp_path / "report", tmp_path / "report"))
    own = server.wait_for_pdf(submit(server, 1, "--media", "letter"))
    assert [round(max(size)) for size in pdf.sizes(default)] == [842] * 4
    assert round(max(pdf.sizes(own)[-1])) == 792


@pytest.mark.parametrize("statement, hint", [
    ("PRT1 DRIVER=1403,\n OUTDRI=/tmp", r"conf:2: .*did you mean OUTDIR"),
    ("PRT1 DRIVER=1403,\n\n PPM=FAST", r"conf:3: .*PPM"),
    ("PRT1 DRIVER=1403,\n CLASS=A-C", r"conf:2: .*CLASS takes letters"),
    ("PRT1 CLASS=A", r"conf:1: .*DRIVER=1403"),
    ("PRT0 DRIVER=1403", r"conf:1: .*PRT1 to"),
    ("FSS(A) WATCHDOG=0", r"conf:1: .*WATCHDOG"),
    ("RETAIN OUTPUT=7", r"conf:1: .*7D"),
])
def test_bad_configuration(tmp_path, statement, hint):
    (tmp_path / "conf").write_text(statement + "\n")
    result = fanfold("serve", "--spool", tmp_path / "spool", "--config", tmp_path / "conf",
                     check=False)
    assert result.returncode == 1 and re.search(hint, result.stderr), result.stderr

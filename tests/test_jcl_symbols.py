"""The JES symbol service, from C and from scripts, and what it tells the reader."""

import itertools
import json
import os
import re
import subprocess

import pytest

from harness import FANFOLD, ROOT, compile_c, run
from harness.decks import Site


@pytest.fixture
def site(serve, tmp_path):
    return Site(serve, tmp_path)


def test_the_c_calls_give_the_same_outside_and_inside_a_step(site):
    program = compile_c(ROOT / "tests/programs/symbols.c", site.programs / "SYMBOLS")
    outside = run(program, env=os.environ | {"FANFOLD_SPOOL": str(site.server.spool)})
    inside = site.run("//J JOB\n// EXPORT SYMLIST=*\n// SET A=JCL,AJCL=JCL\n// EXEC PGM=SYMBOLS\n")

    for lines, jcl in (outside.stdout.splitlines(), ""), (inside.lines("SYSOUT"), " AJCL=JCL"):
        got = dict(line.split(": ", 1) for line in lines)
        job_id = got.pop("id")
        assert re.fullmatch(r"0/0 SYS_CORR_LASTJOB=\S{31}:FROM_JCL", got.pop("first correlator"))
        assert re.fullmatch(rf"0/0 SYS_CORR_LASTJOB=J00{job_id[3:]}\S{{23}}:FROM_SYMBOL",
                            got.pop("second correlator"))
        assert got == {
            "own task": f"0/0 A=task{jcl} A_LONG_NAME=long",
            "other task": f"0/0 A=step{jcl} A_LONG_NAME=long",
            "no JCL": "0/0 A=task A_LONG_NAME=long",
            "JCL rules": f"0/0 A=task{jcl}",
            "duplicate": "4/28", "replace": "0/0", "update": "4/4", "update index": "1",
            "updated": "0/0 A=new", "delete": "0/0", "deleted": "0/0 A=step",
            "clear": "0/0", "cleared": "4/4",
            "both levels": "8/16", "no level": "8/16", "bad name": "8/36", "no table": "8/20",
            "system": "8/32", "special": "8/56", "user data": "8/44", "notify": "8/44",
            "long pattern": "8/52", "long value": "4/24", "cut": "0/0 BIG=(4096)",
            "small area": "8/8",
            "last id": f"0/0 SYS_LASTJOBID={job_id}", "no job": "1",
            "after a failure": "0/0 SYS_LASTJOBID=",
            "FIRST": "CC 0001", "SECOND": "CC 0003", "THIRD": "JCL ERROR",
        }


def test_a_script_manages_symbols_and_submits_with_them(site):
    site.script("MANAGE", """
        fanfold symbol create LATE=MADE KEPT_HERE=1
        cat "$DD_DATA"
        fanfold symbol create LATE=AGAIN || echo "status $?"
        fanfold symbol extract 'L*' GIVEN
        for code in 1 2; do
            fanfold symbol set CODE=$code
            printf '//CHILD JOB\\n// EXEC PGM=RC,PARM=&CODE\\n/*EOF\\n' > "$DD_SUBMIT"
            fanfold symbol get SYS_LASTJOBID
        done
        fanfold symbol get SYS_CORR_CURRJOB
    """)
    site.script("LOOK", "fanfold symbol extract")
    job = site.run("""
        //J      JOB UJOBCORR=MINE
        //ONE    EXEC PGM=MANAGE
        //SUBMIT DD SYSOUT=(A,INTRDR),SYMLIST=*
        //DATA   DD *,SYMBOLS=JCLONLY
        &LATE &KEPT_HERE
        //TWO    EXEC PGM=LOOK
    """, "--symbol", "GIVEN=yes")
    children = site.jobs("CHILD")
    *lines, correlator, next_step = job.lines("SYSOUT")
    assert lines == ["MADE 1", "status 1", "GIVEN=yes", "LATE=MADE", *(c.id for c in children)]
    assert correlator.endswith(":MINE") and next_step == "GIVEN=yes"
    assert "return code 4, reason code 28" in job.text("STDERR")
    assert [child.wait().retcode for child in children] == ["CC 0001", "CC 0002"]
    assert "this is none" in site.server.run("symbol", "get", "A", check=False).stderr


def test_event_78_comes_however_a_job_ends(site):
    def submit(value, deck):
        return site.submit(deck, "--symbol", f"SYS_JOB_NOTIFY={value}")

    held = "//J JOB TYPRUN=HOLD\n// EXEC PGM=IEFBR14\n"
    cancelled, purged = submit("cancelled", held), submit("purged", held)
    site.server.kill()
    site.server.start()
    with subprocess.Popen([FANFOLD, "events", "--spool", site.server.spool], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as listener:
        try:
            assert "listening" in listener.stderr.readline()
            site.run("//QUIET JOB\n// EXEC PGM=IEFBR14\n")
            submit("ran well", "//J JOB UJOBCORR=MINE\n// EXEC PGM=RC,PARM=4\n").wait()
            submit("wrong", "//J JOB\n")
            site.server.console(f"$C {cancelled.id}")
            site.server.console(f"$P {purged.id}")
            events = (json.loads(line) for line in listener.stdout)
            heard = list(itertools.islice((e for e in events if e["event"] == "job_notify"), 4))
        finally:
            listener.kill()
    assert {event["text"]: event["retcode"] for event in heard} == {
        "ran well": "CC 0004", "wrong": "JCL ERROR", "cancelled": "CANCELED", "purged": "CANCELED"}
    assert sum(event["correlator"].endswith(":MINE") for event in heard) == 1

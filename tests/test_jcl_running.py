"""Jobs that run: the reader's controls, initiators, programs, data sets, limits and crashes."""

import os
import pathlib
import re
import shutil
import subprocess
import tempfile

import pytest

from harness import BUILD, ROOT, need, pdf, run, wait_for
from harness.decks import Site, cards, page_lines

NOTHING = "//S EXEC PGM=IEFBR14\n"
WAIT = 'echo STARTED; echo $$ >> "$DD_PIDS"; exec sleep 600'
WAITING_JOB = "//SLOW JOB\n//S EXEC PGM=WAIT\n//PIDS DD DSN=PIDS,DISP=OLD\n" + NOTHING


@pytest.fixture
def site(serve, tmp_path):
    return Site(serve, tmp_path)


def start_waiting(site):
    site.script("WAIT", WAIT)
    (site.data / "PIDS").touch()
    job = site.submit(WAITING_JOB)
    wait_for(lambda: job.lines("SYSOUT") and (site.data / "PIDS").read_text(), site.server.log)
    return job


def program_is_gone(site):
    status = pathlib.Path("/proc", (site.data / "PIDS").read_text().split()[-1], "stat")
    try:
        return ") Z " in status.read_text()
    except OSError:
        return True


# ---- The reader ----

def test_control_statements_and_typrun(site):
    jobs = site.submit_all(
        f"//EOF JOB\n{NOTHING}/*EOF\n//IGNORED EXEC PGM=NOSUCH\n"
        f"//DEL JOB\n{NOTHING}/*DEL\n/*DEL\n"
        f"//SCAN JOB\n//S EXEC PGM=NOSUCH\n/*SCAN\n"
        f"//PURGE JOB\n{NOTHING}/*PURGE\n"
        f"//TYPSCAN JOB TYPRUN=SCAN\n//S EXEC PGM=\n"
        f"//COPY JOB TYPRUN=COPY\n//NOT JCL AT ALL\nDATA\n"
        f"//BEFORE JOB TYPRUN=HOLD\n{NOTHING}/*EOF\n/*PURGE\n", "--wait")
    eof, deleted, scan, typscan, copy, before = jobs
    assert [job.retcode for job in jobs[:5]] == [
        "CC 0000", "CANCELED", "CC 0000", "JCL ERROR", "CC 0000"]
    assert eof.steps() == {"S": "0000"} and not deleted.steps() and not scan.steps()
    assert deleted.lines("JESJCL")[:2] == ["//DEL JOB", NOTHING.strip()]
    assert "DELETED" in deleted.text("JESYSMSG")
    assert copy.lines("JESJCL") == ["//COPY JOB TYPRUN=COPY", "//NOT JCL AT ALL", "DATA"]
    assert before.status() is None and not site.jobs("PURGE")


def test_hold_converts_at_once_and_jclhold_on_release(site):
    def procedure(code):
        (site.proclib / "P").write_text(f"//S EXEC PGM=RC,PARM={code}\n")

    procedure(1)
    jobs = site.submit_all("//A JOB TYPRUN=HOLD\n// EXEC P\n//B JOB TYPRUN=JCLHOLD\n// EXEC P\n")
    procedure(2)
    site.server.kill()
    site.server.start()
    assert [job.status()["state"] for job in jobs] == ["INPUT", "INPUT"]
    for job in jobs:
        site.server.console(f"$A {job.id}")
    assert [job.wait().retcode for job in jobs] == ["CC 0001", "CC 0002"]


def test_holding_the_reader_or_a_class_and_refusing_batch(serve, tmp_path):
    site = Site(serve, tmp_path, "INIT(1) CLASS=*\nJOBCLASS(B) QHELD=YES\n"
                                 "JOBCLASS(TSU) MSGCLASS=T\nJOBCLASS(STC) MSGCLASS=S\n")
    in_class = site.submit("//B JOB CLASS=B\n" + NOTHING)
    site.server.console("$T INTRDR,HOLD=YES")
    held = site.submit("//H JOB\n" + NOTHING)
    site.server.console("$T INTRDR,HOLD=NO")
    site.run("//LATER JOB\n" + NOTHING)
    assert in_class.status()["state"] == held.status()["state"] == "INPUT"
    assert "QHELD=NO" in site.server.console("$T JOBCLASS(B),QHELD=NO")
    site.server.console(f"$A {held.id}")
    assert in_class.wait().retcode == held.wait().retcode == "CC 0000"

    site.server.console("$T INTRDR,BATCH=NO")
    site.server.console("$P I1")
    refused = site.server.run("jcl", "-", input="//J JOB\n" + NOTHING, check=False)
    assert (refused.returncode, refused.stdout) == (1, "") and "BATCH=NO" in refused.stderr
    for reader, prefix in ("tso", "TSU"), ("stc", "STC"):
        job = site.run("//J JOB\n" + NOTHING, "--reader", reader)
        assert job.id.startswith(prefix) and job.retcode == "CC 0000"
        assert [group["QUEUE"] for group in job.groups()] == [prefix[0]]


def test_initiators_go_by_class_then_priority_then_age(serve, tmp_path):
    site = Site(serve, tmp_path, "INIT(1) CLASS=BA,START=NO\n")
    site.script("NOTE", 'echo "$JOBNAME" > "$DD_ORDER"')
    step = "//S EXEC PGM=NOTE\n//ORDER DD DSN=ORDER,DISP=(MOD,CATLG)\n"
    other, *jobs = site.submit_all(
        f"//OTHER JOB CLASS=C\n{step}//OLD JOB\n{step}//YOUNG JOB\n{step}//LOW JOB PRTY=1\n{step}"
        f"//HIGH JOB PRTY=12\n{step}/*EOF\n/*PRIORITY 14\n//TOP JOB\n{step}"
        f"//CLASSB JOB CLASS=B,PRTY=0\n{step}")
    assert "STATUS=DRAINED,CLASS=BA" in site.server.console("$D I")
    site.server.console("$S I1")
    jobs[2].wait()
    assert (site.data / "ORDER").read_text().split() == "CLASSB TOP HIGH OLD YOUNG LOW".split()
    site.server.console("$T I1,CLASS=C")
    assert other.wait().retcode == "CC 0000"


def test_sysin_record_formats_and_the_longest_record(site):
    longest = "X" * 32760
    data = {"CARDS": "SHORT\nLONGER\n", "VARYING": f"SHORT\n{longest}\n", "ASA": "1TOP\n NEXT\n",
            "NUMBERS": "1000\n0001\n"}
    job = site.run("//J JOB\n//S EXEC PGM=IEBGENER\n//SYSUT2 DD SYSOUT=A\n"
                   "//SYSUT1 DD DDNAME=VARYING\n"
                   + "".join(f"//{name} DD *\n{text}" for name, text in data.items()))
    formats = {each["ddname"]: (each["attributes"]["RECFM"], each["attributes"]["LRECL"])
               for each in job.status()["datasets"] if each["ddname"] in data}
    assert [formats[name] for name in data] == [
        ("F", "80"), ("V", "32764"), ("FA", "80"), ("F", "80")]
    assert job.lines("SYSUT2") == ["SHORT", longest]

    result = site.submit(f"//LONG JOB\n{NOTHING}{longest}X\n//NEXT JOB\n{NOTHING}").result
    assert result.returncode == 1 and "record 3" in result.stderr and "32,760" in result.stderr
    assert not site.jobs("LONG") and site.jobs("NEXT")


def test_machine_carriage_control_in_an_ebcdic_deck(site):
    deck = ["//J JOB", "//S EXEC PGM=IEBGENER", "//SYSUT2 DD SYSOUT=P", "//SYSUT1 DD *"]
    records = [line.encode("cp037") for line in deck] + [
        b"\x11" + "FIRST".encode("cp037"), b"\x09" + "THIRD".encode("cp037")]
    job = site.run(b"".join(record.ljust(80, b"\x40") for record in records))
    assert page_lines(site.server.wait_for_pdf(job.id)) == ["FIRST", "", "THIRD"]


# ---- Jobs that submit jobs ----

def test_a_job_submits_one_with_its_symbols_and_message_class(site):
    site.run("""
        //PARENT   JOB
        //         EXPORT SYMLIST=*
        //         SET CODE=7,OTHER=1
        //STEP9    EXEC PGM=IEBGENER
        //SYSPRINT DD SYSOUT=Z
        //SYSUT2   DD SYSOUT=(Q,INTRDR),SYMLIST=CODE
        //SYSIN    DD DUMMY
        //SYSUT1   DD DATA,DLM=XX
        //CHILD    JOB ACCT,SOMEONE,CLASS=A
        //STEP1    EXEC PGM=RC,PARM=&CODE
        //STEP2    EXEC PGM=IEFBR14,PARM=&OTHER
        XX
    """)
    (child,) = site.jobs("CHILD")
    assert child.wait().retcode == "CC 0007"
    assert [group["QUEUE"] for group in child.groups()] == ["Q"]
    assert "PARM=1" not in child.text("JESJCL")


def test_the_rdr_procedure_and_iebedit(site):
    (site.data / "JOBS").write_text("".join(
        f"//JOB{name} JOB\n" + "".join(f"//S{n} EXEC PGM=IEFBR14\n//IN DD DATA\n//X EXEC\n/*\n"
                                       for n in range(1, 5)) for name in "ABC"))

    def started():
        site.wait_until_idle()
        jobs = {name: list(job.steps()) for name in "ABC" for job in site.jobs("JOB" + name)}
        site.server.console("$P J(JOB*)")
        return jobs

    def read(*edits):
        return site.run("//READ JOB\n// EXEC RDR\n//IEFRDER DD DSN=JOBS,VOL=SER=JOBTAP,\n"
                        "// UNIT=3400,DISP=OLD\n//SYSIN DD *\n" + "\n".join(edits) + "\n")

    assert "STC" in site.server.console("S RDR,180,JOBTAP,LABEL=2,DSN=JOBS")
    assert list(started()) == ["A", "B", "C"]
    read(" EDIT START=JOBB")
    assert list(started()) == ["B", "C"]
    assert read(" EDIT START=JOBA,TYPE=INCLUDE,", "   STEPNAME=(S1,S3-S4)",
                " EDIT TYPE=EXCLUDE,STEPNAME=S2", " EDIT START=JOBC,STEPNAME=S4",
                " EDIT START=NOSUCH").retcode == "CC 0004"
    assert started() == {"A": ["S1", "S3", "S4"], "B": ["S1", "S3", "S4"], "C": ["S4"]}


def test_a_job_that_submits_itself_stops(site):
    deck = ("//SELF JOB\n//S EXEC PGM=IEBGENER\n//SYSUT1 DD DSN=SELF,DISP=SHR\n"
            "//SYSUT2 DD SYSOUT=(A,INTRDR)\n")
    (site.data / "SELF").write_text(deck)
    site.submit(deck)
    site.server.wait_for_log("ENDED - ABEND")
    site.wait_until_idle()
    jobs = site.jobs("SELF")
    assert len(jobs) == 21 and "limit of 20 generations" in jobs[-1].text("JESYSMSG")


# ---- Programs ----

def test_a_cobol_report_program_prints_its_page(site):
    run(need("cobc"), "-x", "-o", site.programs / "payroll", ROOT / "tests/programs/payroll.cob")
    job = site.run("""
        //PAYROLL JOB
        //RUN     EXEC PGM=PAYROLL,PARM='WEEK 12'
        //STEPLIB DD DSN=PAY.LOADLIB,DISP=SHR
        //REPORT  DD SYSOUT=P,DCB=(RECFM=FBA,LRECL=133)
        //CARDS   DD *
        ADAMS     001200
        BAKER     034000
    """)
    assert (job.retcode, job.lines("SYSOUT")) == ("CC 0004", ["PAYROLL DONE"])
    printed = site.server.wait_for_pdf(job.id)
    assert pdf.page_count(printed) == 1
    assert page_lines(printed) == [
        "WEEK 12", "ADAMS                 1,200", "BAKER                34,000", "",
        "TOTAL                35,200"]


@pytest.mark.parametrize("first", ["PAGE", "1"])
def test_cobol_that_advances_prints_under_the_dcb_that_it_had(site, tmp_path, first):
    lines = [("TITLE", first), ("100.00", "2"), ("SECOND", "PAGE")]
    (tmp_path / "adv.cob").write_text(
        "PROGRAM-ID. ADV. ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.\n"
        "SELECT P ASSIGN TO RPT. DATA DIVISION. FILE SECTION. FD P. 01 L PIC X(132).\n"
        "PROCEDURE DIVISION. OPEN OUTPUT P.\n"
        + "".join(f"WRITE L FROM '{text}' AFTER {move}.\n" for text, move in lines) + "CLOSE P.\n")
    run(need("cobc"), "-x", "-free", "-o", site.programs / "adv", tmp_path / "adv.cob")
    job = site.run("""
        //ADV JOB
        //DIRECT EXEC PGM=ADV
        //RPT DD SYSOUT=P,DCB=(RECFM=FBA,LRECL=133)
        //FILED EXEC PGM=ADV
        //RPT DD DSN=&&RPT,DISP=(NEW,PASS),DCB=(RECFM=FBA,LRECL=133)
        //COPY EXEC PGM=IEBGENER
        //SYSUT1 DD DSN=&&RPT,DISP=OLD,DCB=(RECFM=FBA,LRECL=133)
        //SYSUT2 DD SYSOUT=P,DCB=(RECFM=FBA,LRECL=133)
    """)
    assert job.retcode == "CC 0000"
    printed = site.server.wait_for_pdf(job.id)
    pages = run(need("pdftotext"), printed, "-").stdout.split("\f")[:-1]
    assert [page.split() for page in pages] == [["TITLE", "100.00"], ["SECOND"]] * 2


def test_standard_output_has_carriage_control_only_if_its_dd_says_so(site):
    site.script("SUMS", "printf '100\\n 20\\n003\\n'")
    job = site.run("//J JOB\n// EXEC PGM=SUMS\n// EXEC PGM=SUMS\n//STDOUT DD SYSOUT=A,RECFM=FBA\n")
    assert (job.lines("SYSOUT"), job.lines("STDOUT")) == (["100", " 20", "003"], ["00", "20", "03"])


def test_how_programs_fail(site):
    site.script("CRASH", "echo BEFORE; echo WHY >&2; kill -SEGV $$")
    site.script("FLOOD", "exec yes")
    site.script("SLOW", "exec sleep 600")
    (site.programs / "NOSHELL").write_text(f"touch {site.data}/RAN\n")
    (site.programs / "NOSHELL").chmod(0o755)
    steps = {"S0C4": "PGM=CRASH", "S722": "PGM=FLOOD\n//SYSOUT DD SYSOUT=A,OUTLIM=5",
             "S322": "PGM=SLOW,TIME=(,1)", "S706": "PGM=NOSHELL", "S806": "PGM=SH"}
    jobs = site.submit_all("".join(f"//J JOB\n//S EXEC {step}\n" for step in steps.values()),
                           "--wait")
    assert [job.retcode for job in jobs] == [f"ABEND {code}" for code in steps]
    assert (jobs[0].lines("SYSOUT"), jobs[0].lines("STDERR")) == (["BEFORE"], ["WHY"])
    assert jobs[1].lines("SYSOUT") == ["y"] * 5
    assert not (site.data / "RAN").exists()


def test_iebgener_edits_fields_and_refuses_what_it_cannot_do(site):
    step = "//S EXEC PGM=IEBGENER\n//SYSUT2 DD SYSOUT=A\n//SYSUT1 DD *\nABCDÉF\n//SYSIN DD *\n"
    edited, refused, missing = site.submit_all(
        f"//J JOB\n{step} GENERATE MAXFLDS=2\n RECORD FIELD=(2,5,,1),\n   FIELD=(3,'- -',,4)\n"
        f"//J JOB\n{step} MEMBER NAME=A\n//J JOB\n//S EXEC PGM=ICEGENER\n", "--wait")
    assert edited.lines("SYSUT2") == ["ÉF - -"]
    assert refused.retcode == missing.retcode == "CC 0012"
    assert "SYSUT1 DD STATEMENT MISSING" in missing.result.stderr


def test_iebgener_edits_each_group_of_records_in_its_own_way(site):
    step = ("//J JOB\n//S EXEC PGM=IEBGENER\n//SYSUT2 DD SYSOUT=A\n//SYSUT1 DD *\n"
            "A1 ONE\nA2 TWO\nB1 THREE\nB2 FOUR\nC1 FIVE\n//SYSIN DD *\n"
            " RECORD IDENT=(3,'TWO',4),FIELD=(5,4)\n")
    ended, open_ended, unreached = site.submit_all(
        f"{step} RECORD IDENT=(1,'B',1)\n RECORD FIELD=(2,1,,3),IDENT=(2,'B2',1)\n"
        f"{step} RECORD FIELD=(1,1)\n{step} RECORD FIELD=(1,1)\n RECORD FIELD=(1,2)\n", "--wait")
    assert ended.lines("SYSUT2") == ["ONE", "TWO", "B1 THREE", "  B2"]
    assert open_ended.lines("SYSUT2") == ["ONE", "TWO", "B", "B", "C"]
    assert unreached.retcode == "CC 0012" and "no record would reach" in unreached.result.stderr


def test_iebgener_edits_keep_a_machine_code(site):
    deck = ["//J JOB", "//S EXEC PGM=IEBGENER", "//SYSUT2 DD SYSOUT=P", "//SYSIN DD *",
            " RECORD FIELD=(1,1),FIELD=(3,5,,2)", "//SYSUT1 DD *"]
    records = [line.encode("cp037") for line in deck] + [
        b"\x89" + "XX A-1".encode("cp037"), b"\x09" + "XX B-1".encode("cp037")]
    job = site.run(b"".join(record.ljust(80, b"\x40") for record in records))
    assert pdf.grid(site.server.wait_for_pdf(job.id)) == [{(1, 1): "A-1"}, {(1, 1): "B-1"}]


def test_parmdd_joins_its_records_into_one_argument(site):
    site.script("ECHO", 'echo "[$1]"')
    job = site.run("//J JOB\n// EXPORT SYMLIST=V\n// SET V=VALUE\n//S EXEC PGM=ECHO,PARMDD=P\n"
                   f"//P DD *,SYMBOLS=JCLONLY\n{'CAFÉ,':72}00000100\n R&&D='&V'  \n")
    assert job.lines("SYSOUT") == ["[CAFÉ, R&D='VALUE']"]


def test_lines_warns_or_cancels(site):
    site.script("COUNT", 'seq "$1"')
    cases = [("JOB LINES=(1,CANCEL)", 1000), ("JOB LINES=(1,CANCEL)", 1001), ("JOB LINES=1", 1001),
             ("JOB\n/*JOBPARM LINES=1", 1001), ("JOB (A,,,1)", 1001)]
    jobs = site.submit_all("".join(f"//J {head}\n// EXEC PGM=COUNT,PARM={count}\n"
                                   for head, count in cases), "--wait")
    assert [(job.retcode, job.lines("SYSOUT")[-1], "LINES EXCEEDED" in job.text("JESMSGLG"))
            for job in jobs] == [("CC 0000", "1000", False), ("ABEND S722", "1000", False),
                                 *[("CC 0000", "1001", True)] * 3]


def test_estimates_of_bytes_and_pages(site):
    """COUNT's lines have 2,889 digits up to 999, and 66 of them make a page."""
    site.script("COUNT", 'seq "$1"')
    cases = [("JOB BYTES=(3,CANCEL)", 999), ("JOB BYTES=(2,CANCEL)", 999), ("JOB BYTES=2", 999),
             ("JOB PAGES=(2,CANCEL)", 132), ("JOB PAGES=(2,CANCEL)", 133),
             ("JOB\n/*JOBPARM G=2", 999)]
    jobs = site.submit_all("".join(f"//J {head}\n// EXEC PGM=COUNT,PARM={count}\n"
                                   for head, count in cases), "--wait")
    assert [(job.retcode, re.findall(r"ESTIMATED (\w+) EXCEEDED", job.text("JESMSGLG")))
            for job in jobs] == [("CC 0000", []), ("ABEND S722", []), ("CC 0000", ["BYTES"]),
                                 ("CC 0000", []), ("ABEND S722", []), ("CC 0000", ["PAGES"])]


# ---- Data sets ----

def test_jobs_wait_their_turn_for_a_data_set_that_they_cannot_share(site):
    def step(gate, dd):
        return f"// EXEC PGM=GATE,PARM={gate}\n//D DD {dd}\n"

    def submit(name, *steps):
        return site.submit(f"//{name} JOB\n" + "".join(steps), "--reader", "tso")

    def began():
        return [path.name for path in sorted(site.data.glob("*.began"))]

    site.script("GATE", f'cd {site.data}; touch "$1.began"; until [ -e "$1" ]; do sleep .02; done')
    (site.data / "LIB").mkdir()
    first = submit("FIRST", step("A", "DSN=LIB(X),DISP=SHR"), step("E", "DUMMY"))
    wait_for(began)
    (site.data / "S").touch()
    assert submit("SHARES", step("S", "DSN=LIB,DISP=SHR")).wait().retcode == "CC 0000"
    (site.data / "S.began").unlink()
    waiting = []
    for name, dd in ("B", "LIB(Y),DISP=OLD"), ("C", "LIB,DISP=MOD"), ("D", "LIB,DISP=SHR"):
        waiting.append(submit(name, NOTHING, step(name, f"DSN={dd}")))
        site.server.wait_for_log(f"IEF099I JOB {name} WAITING FOR DATA SETS - LIB, AFTER TSU")
    site.server.console(f"$C {waiting[1].id}")
    assert waiting[1].retcode == "CANCELED" and began() == ["A.began"]

    (site.data / "A").touch()
    wait_for(lambda: began() == ["A.began", "B.began", "E.began"], began)
    assert first.status()["state"] == "ACTIVE"
    for gate in "BDE":
        (site.data / gate).touch()
    assert waiting[2].wait().retcode == "CC 0000" and "IEF099I" not in first.text("JESMSGLG")


def test_data_sets_and_their_dispositions(site):
    (site.data / "OLD.ONE").write_text("GOES\n")
    (site.data / "HOST").write_bytes("".join(f"{word:80}" for word in ("FROM", "HOST")
                                             ).encode("cp037"))
    job = site.run("""
        //J      JOB
        //MAKE   EXEC PGM=IEBGENER
        //SYSUT1 DD DSN=HOST,DISP=SHR
        //       DD *
        CARD
        //SYSUT2 DD DSN=&&TEMP,DISP=(NEW,PASS)
        //GONE   DD DSN=OLD.ONE,DISP=(OLD,DELETE)
        //KEEP   EXEC PGM=IEBGENER
        //SYSUT1 DD DSN=*.MAKE.SYSUT2,DISP=(OLD,DELETE)
        //SYSUT2 DD DSN=MY.LIB(COPY),DISP=(NEW,CATLG)
        //WORK   DD DSN=SCRATCH,UNIT=SYSDA,SPACE=(TRK,1)
        //ADD    EXEC PGM=IEBGENER
        //SYSUT1 DD PATH='/MY.LIB/COPY'
        //SYSUT2 DD DSN=MY.LIB(COPY),DISP=MOD
        //AGAIN  EXEC PGM=IEFBR14
        //DUP    DD DSN=HOST,DISP=(NEW,DELETE)
        //NEVER  EXEC PGM=IEFBR14,COND=EVEN
    """)
    assert (site.data / "MY.LIB" / "COPY").read_text() == "FROM\nHOST\nCARD\n" * 2
    assert sorted(path.name for path in site.data.iterdir()) == ["HOST", "MY.LIB"]
    assert job.retcode == "JCL ERROR" and "DUPLICATE NAME" in job.result.stderr
    assert job.steps()["NEVER"] == "FLUSH"
    assert not list((site.server.spool / "work").iterdir())


def test_dsn_and_path_reach_only_their_folder(site, tmp_path):
    (tmp_path / "outside").write_text("PRIVATE\n")
    (site.data / "LINK").symlink_to(tmp_path / "outside")
    (site.data / "UP").symlink_to(tmp_path)
    names = ["PATH='/../outside'", "DSN=LINK,DISP=SHR", "PATH='/UP/outside'", "PATH='&FULL'",
             "DSN='../outside',DISP=SHR"]
    jobs = site.submit_all("".join(
        f"//J JOB\n//S EXEC PGM=IEBGENER\n//SYSUT2 DD SYSOUT=A\n//SYSUT1 DD {name}\n"
        for name in names), "--wait", "--symbol", f"FULL={tmp_path}/outside")
    assert [(job.retcode, job.lines("SYSUT2")) for job in jobs] == [("JCL ERROR", [])] * len(names)


@pytest.fixture
def open_folder():
    """With a copy of the command, as the folders of tests and the build may be closed to others."""
    if os.geteuid() != 0:
        pytest.skip("only root can be another user")
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        folder.chmod(0o755)
        for file in "tools/fanfold/fanfold", "spool/fanfold-server", "lib/libfanfold.so.1":
            shutil.copy(BUILD / file, folder)
        yield folder


def as_user(uid, folder):
    return {"user": uid, "group": uid, "extra_groups": [], "cwd": folder,
            "env": {"LD_LIBRARY_PATH": str(folder)}}


def test_a_job_has_its_submitters_rights(serve, open_folder):
    site = Site(lambda config: serve(config, spool=open_folder / "spool"), open_folder)
    site.script("WHO", "id -u")
    (site.data / "SECRET").write_text("PRIVATE\n")
    (site.data / "SECRET").chmod(0o600)
    deck = cards("""
        //J JOB
        //WHO EXEC PGM=WHO
        //READ EXEC PGM=IEBGENER
        //SYSUT1 DD DSN=SECRET,DISP=SHR
        //SYSUT2 DD SYSOUT=A
    """)
    run(open_folder / "fanfold", "jcl", "--spool", site.server.spool, "-", "--wait", input=deck,
        check=False, **as_user(65534, open_folder))
    (job,) = site.jobs("J")
    assert (job.lines("SYSOUT"), job.retcode) == (["65534"], "ABEND S913")
    site.server.close()


def test_a_server_that_is_not_root_runs_programs_only_for_named_users(open_folder):
    """Users with no name go by their numbers."""
    own, named, other = 61001, 61002, 61003
    spool, log = open_folder / "spool", open_folder / "log"
    spool.mkdir()
    os.chown(spool, own, own)
    shutil.copy(need("id"), open_folder / "ID")
    (open_folder / "conf").write_text(f"PROGRAMS DIR={open_folder},USERS=(root,{named})\n")

    def attempt(uid):
        def command(name, *words, **options):
            return run(open_folder / "fanfold", name, "--spool", spool, *words, check=False,
                       **options, **as_user(uid, open_folder))

        result = command("jcl", "-", "--wait", input="//J JOB\n// EXEC PGM=ID,PARM='-u'\n")
        return command("browse", result.stdout.strip(), "SYSOUT").stdout.strip() or result.stderr

    with open(log, "wb") as output, subprocess.Popen(
            [open_folder / "fanfold-server", "--spool", spool, "--config", "conf"], stdout=output,
            stderr=output, **as_user(own, open_folder)) as server:
        try:
            wait_for(lambda: "Fanfold is ready" in log.read_text(), log.read_text)
            assert attempt(own) == attempt(named) == attempt(0) == str(own)
            assert re.search("PROGRAMS USERS=.*ABEND S913", attempt(other), re.DOTALL)
        finally:
            server.kill()


# ---- Cancel, stop and crash ----

@pytest.mark.parametrize("head", ["MSGCLASS=X,TYPRUN=HOLD", "MSGCLASS=X,TYPRUN=JCLHOLD",
                                  "TYPRUN=HOLD\n//LOGS OUTPUT JESDS=ALL,CLASS=X"])
def test_the_logs_of_a_job_cancelled_unrun_go_where_its_jcl_says(site, head):
    job = site.submit(f"//HELD JOB {head}\n" + NOTHING)
    site.server.console(f"$C {job.id}")
    assert job.wait().retcode == "CANCELED"
    (shown,) = [each for each in site.server.status()["jobs"] if each["id"] == job.id]
    assert [group["class"] for group in shown["groups"]] == ["X"]


def test_cancel_and_purge(site):
    held = site.submit("//HELD JOB TYPRUN=HOLD\n" + NOTHING)
    site.server.console(f"$C {held.id}")
    assert held.retcode == "CANCELED"

    job = start_waiting(site)
    assert f"JOBID={job.id}" in site.server.console("$D I")
    site.server.console(f"$C {job.id}")
    assert (job.retcode, job.lines("SYSOUT")) == ("ABEND S222", ["STARTED"])
    assert program_is_gone(site)

    (site.data / "PIDS").write_text("")
    site.server.console(f"$P {start_waiting(site).id}")
    wait_for(lambda: program_is_gone(site))


@pytest.mark.parametrize("end, retcode", [("kill", "SYS FAIL"), ("stop", "ABEND S222")])
def test_a_job_that_is_cut_off_keeps_its_output_and_is_not_run_twice(serve, tmp_path, end, retcode):
    site = Site(serve, tmp_path, "INIT(1) CLASS=A\n")
    job = start_waiting(site)
    waiting = site.submit("//NEXT JOB\n" + NOTHING)
    getattr(site.server, end)()
    wait_for(lambda: program_is_gone(site))
    site.server.start()
    assert waiting.wait().retcode == "CC 0000"
    assert (job.retcode, job.lines("SYSOUT")) == (retcode, ["STARTED"])
    assert ("CUT OFF" if end == "kill" else "server was stopped") in job.text("JESYSMSG")
    assert len((site.data / "PIDS").read_text().split()) == 1

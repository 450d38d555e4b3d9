"""JCL as it is written: statements, procedures, symbols, conditions, output, and its errors."""

import re

import pytest

from harness import pdf
from harness.decks import Site, cards, page_lines

COPY = cards("""
    //* Text before the job is skipped.
    //COPY     JOB (ACCT),'O''NEIL',CLASS=A,
    //             MSGCLASS=H      A COMMENT
    //STEP     EXEC PGM=IEBGENER,REGION=0M
    //SYSUT2   DD SYSOUT=*,DCB=(RECFM=FB,
    //* a comment between continuations
    //         LRECL=80)
    //SYSUT1   DD *
    CAFÉ AU LAIT
      SECOND
    /*
""")


@pytest.fixture
def site(serve, tmp_path):
    return Site(serve, tmp_path)


def numbered(deck):
    return "".join(f"{line:72}{n * 100:08}\n" if line[0] == "/" else line + "\n"
                   for n, line in enumerate(deck.splitlines()))


def test_decks_as_people_have_them(site):
    fixed = "".join(f"{line:80}" for line in COPY.splitlines())
    forms = {
        "plain": COPY.encode(),
        "sequence numbers": numbered(COPY).encode(),
        "BOM and CRLF": b"\xef\xbb\xbf" + COPY.replace("\n", "\r\n").encode(),
        "UTF-16": COPY.encode("utf-16"),
        "Windows": COPY.encode("cp1252") + b"\x1a",
        "EBCDIC cards": fixed.encode("cp037"),
        "EBCDIC lines": COPY.encode("cp037").replace(b"\x25", b"\x15"),
        "tabs": re.sub(r"(?m)^(//\w*) +", "\\1\t", COPY).encode(),
        "banner, blank lines, no end": ("PAYROLL\n\n" + COPY.replace("//STEP", "\n//STEP")
                                        ).removesuffix("\n/*\n").encode(),
    }
    for name, deck in forms.items():
        job = site.run(deck)
        assert job.result.returncode == 0, name
        assert job.lines("SYSUT2") == ["CAFÉ AU LAIT", "  SECOND"], name


def test_a_stray_byte_does_not_spoil_the_rest_of_its_card(site):
    job = site.run(COPY.encode().replace(b"SECOND", "Sövé Naçlärö Go".encode() + b"\xeb"))
    assert job.lines("SYSUT2")[1] == "  Sövé Naçlärö Goë"


def test_a_job_has_the_logs_that_a_mainframe_user_knows(site):
    job = site.run(COPY)
    assert job.result.stdout == "JOB" + job.id[3:] + "\n"
    assert job.ddnames() == ["JESJCLIN", "SYSUT1", "JESMSGLG", "JESJCL", "JESYSMSG", "SYSUT2"]
    assert job.lines("JESJCLIN") == COPY.splitlines()[1:]
    assert job.lines("JESJCL")[:3] == ["        1 //COPY     JOB (ACCT),'O''NEIL',CLASS=A,",
                                       "          //             MSGCLASS=H      A COMMENT",
                                       "        2 //STEP     EXEC PGM=IEBGENER,REGION=0M"]
    assert re.search(r"J E S 2  J O B  L O G.*\$HASP373 COPY +STARTED - INIT.*"
                     r"\$HASP395 COPY +ENDED - RC=0000", job.text("JESMSGLG"), re.S)
    assert "IEF142I COPY STEP - STEP WAS EXECUTED - COND CODE 0000" in job.lines("JESYSMSG")


def test_continuations_and_delimiters(site):
    site.script("ECHO", 'printf "%s\\n" "$1"; cat')
    first = "//ECHO     EXEC PGM=ECHO,PARM='IT''S &&A "
    job = site.run("\n".join([
        "//J JOB",
        first.ljust(71, "X"),
        "//             Y; $(Z)'".ljust(71) + "C",
        "//             THE COMMENT GOES ON",
        "//SYSIN    DD DATA,DLM='$$'", "//NOT JOB", "/*EOF", "$$",
        "//         DD DATA", "//TWO", "/* THE END",
        "//         DD *,DLM=@@", "/*THREE",
        "//IMPLIED  EXEC PGM=ECHO,PARM=(A,'B C')", "FOUR",
        "//", "//LATER    EXEC PGM=ECHO", ""]))
    assert job.lines("SYSOUT") == ["IT'S &A " + "X" * (71 - len(first)) + "Y; $(Z)", "//NOT JOB",
                                   "/*EOF", "//TWO", "/*THREE", "A,'B C'", "FOUR"]
    assert list(job.steps()) == ["ECHO", "IMPLIED"]
    assert "// ALONE ENDS THE JOB" in job.result.stderr


ERRORS = [
    ("//A DD SYSOT=A", 8, "did you mean SYSOUT?"),
    ("//A DDD DUMMY", 5, "did you mean DD?"),
    ("//A dd DUMMY", 5, "capitals"),
    ("//TOOLONGNAME DD DUMMY", 3, "1 to 8 capitals"),
    ("//A DD SYSOUT=A,", 16, "take the comma away"),
    ("//A DD SYSOUT=A,\n//" + " " * 14 + "COPIES=2", 17, "columns 4 to 16"),
    ("//A DD SYSOUT=A,COPIES=999", 17, "255"),
    ("//A DD SYSOUT=(A", 15, "never closed"),
    ("//A DD PATH='/a", 71, "apostrophe is not closed"),
    ("//A DD DSN=<my>.FILE", 8, "data set's name"),
    ("//A DD DSN=&HLQ..FILE", 8, "has no value"),
    ("//A DD DSN=A,DISP=SHARE", 14, "NEW, OLD, SHR, MOD"),
    ("//A DD DSN=A,DSN=B", 14, "TWICE"),
    ("//A DD SYSOUT=A,DISP=SHR", 17, "MUTUALLY EXCLUSIVE"),
    ("//A DD SYSOUT=A,DCB=(LRECL=1,RECFM=Q)", 30, "RECFM"),
    ("//A DD SYSOUT=A,OUTPUT=*.LATE\n//LATE OUTPUT CLASS=B", 17, "earlier OUTPUT"),
    ("//A DD SYSOUT=A,UNIT=" + "A" * 60, 72, "past column 71"),
    ("//P.A DD DUMMY", 3, "take the step's name out"),
    ("//B EXEC NOSUCH", 10, "PGM=NOSUCH"),
    ("//B EXEC PGM=X,COND=(4,LT,NOSUCH)", 16, "no step before"),
    ("// IF RC >> 4 THEN\n// ENDIF", 11, "return code"),
    ("// IF RC = 0 THEN", 4, "ENDIF"),
    ("// ELSE", 4, "no IF"),
    ("// SET LONGERTHAN8=1", 8, "1 to 8"),
]


def test_each_error_names_its_statement_column_and_mend_and_the_next_job_runs(site):
    deck = "".join(f"//BAD JOB\n//S EXEC PGM=IEFBR14\n{text}\n" for text, _, _ in ERRORS)
    *bad, good = site.submit_all(deck + COPY, "--wait")
    assert (good.retcode, good.result.returncode) == ("CC 0000", 1)
    terminal = good.result.stderr
    assert terminal.count("BAD: JCL ERROR") == len(ERRORS)
    for job, (statement, column, mend) in zip(bad, ERRORS, strict=True):
        messages = " ".join(job.site.server.run("browse", job.id, "JESYSMSG").stdout.split())
        place = re.search(r"statement 3, standard input line (\d+), column (\d+)", messages)
        assert place and int(place[2]) == column and mend in messages, (statement, messages)
        assert deck.splitlines()[int(place[1]) - 1] in statement
        assert place[0] in terminal and mend in terminal


def test_procedures_overrides_and_include(site):
    site.script("SHOW", 'echo "$STEPNAME $1"; cat')
    (site.proclib / "outer.jcl").write_bytes(cards("""
        //OUTER  PROC A=ONE,B=&A.X
        //FIRST  EXEC PGM=SHOW,PARM='&A &B'
        //SYSIN  DD *
        FROM THE LIBRARY
        //       DD *
        REPLACED
        //NESTED EXEC INNER,C=&A
        //SKIP   EXEC PGM=SHOW,COND=(0,EQ,FIRST)
    """).replace("\n", "\r\n").encode())
    (site.data / "MY.LIB").mkdir()
    (site.data / "MY.LIB" / "COMMON").write_text("// SET C=SETC,D=SETD\n")
    job = site.run("""
        //J      JOB
        //       JCLLIB ORDER=(NO.SUCH,MY.LIB)
        //       INCLUDE MEMBER=COMMON
        //INNER  PROC C=DEFAULT
        //DEEP   EXEC PGM=SHOW,PARM='&C &D'
        //SYSIN  DD DDNAME=LATER
        //       PEND
        //CALL   EXEC OUTER,A=TWO
        //FIRST.SYSIN DD
        //       DD *
        OVERRIDE
        //       DD *
        ADDED
        //AGAIN  EXEC PROC=INNER,PARM.DEEP='&C'
        //LATER  DD *
        BY DDNAME
    """)
    assert job.lines("SYSOUT") == ["CALL TWO TWOX", "FROM THE LIBRARY", "OVERRIDE", "ADDED",
                                   "CALL TWO SETD", "AGAIN SETC", "BY DDNAME"]
    assert job.steps() == {"CALL.FIRST": "0000", "CALL.DEEP": "0000", "CALL.SKIP": "FLUSH",
                           "AGAIN.DEEP": "0000"}
    listing = job.text("JESJCL")
    assert "XXFIRST  EXEC" in listing and "++DEEP   EXEC" in listing
    assert "IEFC653I SUBSTITUTION JCL - PGM=SHOW,PARM='TWO TWOX'" in listing


def test_conditions(site):
    job = site.run("""
        //J    JOB
        //A    EXEC PGM=RC,PARM=4
        //B    EXEC PGM=RC,PARM=8,COND=(4,LT)
        //C    EXEC PGM=IEFBR14,COND=(4,LT)
        //D    EXEC PGM=IEFBR14,COND=((4,LT,A),(9,LE))
        //     IF (RC = 8 & A.RC LT 5 &
        //        ¬C.RUN) THEN
        //E    EXEC PGM=RC,PARM=12
        //     IF C.RC = 0 | NOT (E.RC >= 12) THEN
        //F    EXEC PGM=IEFBR14
        //     ELSE
        //G    EXEC PGM=IEFBR14
        //     ENDIF
        //STILL EXEC PGM=IEFBR14
        //     ELSE
        //H    EXEC PGM=IEFBR14
        //     ENDIF
        //I    EXEC PGM=IEFBR14,COND=ONLY
        //LOST EXEC PGM=NOSUCH
        //K    EXEC PGM=IEFBR14
        //L    EXEC PGM=IEFBR14,COND=EVEN
        //M    EXEC PGM=IEFBR14,COND=((12,EQ),ONLY)
        //     IF ABEND & LOST.ABENDCC=S806 THEN
        //N    EXEC PGM=IEFBR14
        //     ENDIF
    """)
    ran = {step: code for step, code in job.steps().items() if code != "FLUSH"}
    assert ran == {"A": "0004", "B": "0008", "D": "0000", "E": "0012", "G": "0000",
                   "STILL": "0000", "LOST": "S806", "L": "0000", "N": "0000"}
    assert (job.retcode, job.result.returncode) == ("ABEND S806", 1)


def test_job_keywords_that_choose_steps_and_codes(site):
    steps = "//A EXEC PGM=RC,PARM=8\n//B EXEC PGM=RC,PARM=2\n//C EXEC PGM=RC,PARM=1\n"
    keywords = ["", "COND=(4,LT)", "RESTART=B", "JOBRC=LASTRC", "JOBRC=(STEP,B)"]
    jobs = site.submit_all("".join(f"//J JOB {each}\n{steps}" for each in keywords), "--wait")
    assert [job.retcode[-1] for job in jobs] == list("88212")
    assert jobs[1].steps() == {"A": "0008", "B": "FLUSH", "C": "FLUSH"}
    assert site.run("//J JOB\n" + steps).result.returncode == 0
    assert site.run("//J JOB\n" + steps, "--max-rc", "4").result.returncode == 1


def test_symbols_in_statements_and_in_data(serve, tmp_path):
    site = Site(serve, tmp_path, "SYMDEF SITE=LEEDS\n")
    job = site.run("""
        //J      JOB
        //       SET EARLY=NO
        //       EXPORT SYMLIST=(EARLY,SHORT,LONG)
        //       SET SHORT=S,LONG='A LONG VALUE',HIDDEN=H
        //ONE    EXEC PGM=IEBGENER
        //SYSUT2 DD SYSOUT=A
        //LOG    DD SYSOUT=A
        //SYSUT1 DD *,SYMBOLS=(JCLONLY,LOG)
        &SHORT          COLUMN
        &LONG           COLUMN
        &LONG   PUSHED &SHORT..X &SHORT.Y
        &EARLY &HIDDEN &&SHORT &SITE &GIVEN
        //       DD *,SYMBOLS=EXECSYS
        &SITE &SITE(2:3) &SYSJOBNM
        //       DD *
        &SHORT
        //       SET SHORT=T
        //TWO    EXEC PGM=IEBGENER
        //SYSUT2 DD SYSOUT=A
        //SYSUT1 DD *,SYMBOLS=JCLONLY
        &SHORT
    """, "--symbol", "GIVEN=it's")
    assert job.lines("SYSUT2") == [
        "S               COLUMN", "A LONG VALUE    COLUMN", "A LONG VALUE PUSHED S.X SY",
        "&EARLY &HIDDEN &&SHORT &SITE it's", "LEEDS EED J", "&SHORT", "T"]
    assert "SYSUT1   : RECORD 2 AFTER SUBSTITUTION" in job.lines("LOG")


def test_what_has_no_end_stops_at_a_stated_limit(capped, site):
    (site.proclib / "SELF").write_text("// INCLUDE MEMBER=SELF\n// INCLUDE MEMBER=SELF\n")
    wide = "".join(f"//P{n} PROC\n" + f"// EXEC P{n + 1}\n" * 9 + "// PEND\n" for n in range(9))
    bodies = {
        "15 DEEP": "//P PROC\n// EXEC P\n// EXEC P\n// PEND\n// EXEC P\n",
        "includes itself": "// INCLUDE MEMBER=SELF\n",
        "limit of 255": "// SET A=XX\n" + "// SET A=&A&A\n" * 40,
        "grows without end": "// SET A=&B,B=X&A\n//S EXEC PGM=&A\n",
        "255 steps": wide + "//P9 PROC\n// EXEC PGM=X\n// PEND\n// EXEC P0\n",
        "250,000 cards": "//P PROC\n" + "//*\n" * 2000 + "// EXEC PGM=X\n// PEND\n"
                         + "// EXEC P\n" * 200,
    }
    for limit, body in bodies.items():
        result = site.run("//J JOB MSGLEVEL=0\n" + body).result
        assert result.returncode == 1 and limit in result.stderr and "JCL ERROR" in result.stderr


def copy_step(name, sysout, before=""):
    return f"//{name} EXEC PGM=IEBGENER\n{before}//SYSUT2 DD {sysout}\n//SYSUT1 DD *\n{name}\n"


def test_output_statements_and_their_precedence(site):
    head = cards("""
        //J      JOB (1,R1,,,,ACCT),MSGCLASS=M
        /*ROUTE  PRINT R9
        /*JOBPARM F=PARM
        /*OUTPUT CODE F=CODE
        //LOGS   OUTPUT JESDS=LOG,CLASS=L
        //FIRST  OUTPUT DEFAULT=YES,CLASS=B,FORMS=JOB1
        //SECOND OUTPUT DEFAULT=Y,CLASS=C,DEST=(NODE,USER)
        //NAMED  OUTPUT CLASS=D,FORMS=NAMED,FCB=STD2,OUTDISP=(HOLD,HOLD)
    """)
    job = site.run(
        head + copy_step("BOTH", "SYSOUT=(,)")
        + copy_step("OWN", "SYSOUT=(,)", "//MINE OUTPUT DEFAULT=YES,CLASS=E,WRITER=WTR\n")
        + copy_step("ASKED", "SYSOUT=(,),OUTPUT=(*.NAMED,*.OWN.MINE),UCS=AN")
        + copy_step("DDWINS", "SYSOUT=(F,,DD),FCB=8,OUTPUT=*.NAMED")
        + copy_step("DISPLACE", "SYSOUT=(G,,CODE),OUTPUT=*.FIRST"))
    found = {(group["QUEUE"], group["FORMS"], group["ROUTECDE"], group["FCB"], group["UCS"],
              group["WRITER"], group["OUTDISP"]) for group in job.groups()}
    none = "****"
    assert found == {
        ("L", "PARM", "R9", none, none, none, "WRITE"),
        ("M", "PARM", "R9", none, none, none, "WRITE"),
        ("B", "JOB1", "R9", none, none, none, "WRITE"),
        ("C", "PARM", "NODE.USER", none, none, none, "WRITE"),
        ("E", "PARM", "R9", none, none, "WTR", "WRITE"),
        ("D", "NAMED", "R9", "STD2", "AN", none, "HOLD"),
        ("E", "PARM", "R9", none, "AN", "WTR", "WRITE"),
        ("F", "DD", "R9", "8", none, none, "HOLD"),
        ("G", "JOB1", "R9", none, none, none, "WRITE"),
    }


def test_jes2_output_codes_and_the_accounting_field(site):
    job = site.run("//J JOB (1,R1,,,,ACCT)\n/*OUTPUT C1 F=CODE,\n/*OUTPUT * C=STD3\n"
                   "/*OUTPUT C1 F=LATE\n" + copy_step("S", "SYSOUT=(B,,C1)"))
    assert {(group["QUEUE"], group["FORMS"], group["FCB"]) for group in job.groups()} == {
        ("A", "ACCT", "****"), ("B", "CODE", "STD3")}


def test_carriage_control_and_copies_reach_the_page(site):
    job = site.run("""
        //J      JOB
        /*JOBPARM COPIES=2
        //       EXEC PGM=IEBGENER
        //SYSUT2 DD SYSOUT=P,DCB=RECFM=FBA,COPIES=2
        //SYSUT1 DD *
        1TITLE
        0BODY
    """)
    site.server.wait_for_log("wrote", 2)
    assert [pdf.page_count(path) for path in site.server.pdfs(job.id)] == [2, 2]
    assert page_lines(site.server.pdfs(job.id)[0], 2) == ["TITLE", "", "BODY"]


def test_the_sample_decks_scan_as_on_zos(site, samples):
    def scan(name, before=b""):
        deck = before + (samples / "jcl" / name).read_bytes().rstrip(b"\r\n") + b"\n/*SCAN\n"
        return site.run(deck)

    for name in "stdjes2.jcl", "grs87.jcl", "bpxrealt.jcl", "intrdrj1.jcl", "nfsrmt.jcl":
        job = scan(name)
        assert job.retcode == "CC 0000", job.result.stderr
    refused = site.server.run("jcl", samples / "jcl" / "acif.jcl", check=False)
    assert refused.returncode == 1 and "no JOB statement" in refused.stderr
    placeholders = scan("acif.jcl", b"//ACIF JOB\n")
    assert placeholders.retcode == "JCL ERROR"
    assert set(re.findall(r"line (\d+)", placeholders.result.stderr)) == {
        "25", "49", "52", "55"}
    assert site.run((samples / "jcl" / "grs87.jcl").read_bytes()).retcode == "ABEND S806"
    assert "DATA SET NOT FOUND" in site.run(
        (samples / "jcl" / "intrdrj1.jcl").read_bytes()).result.stderr

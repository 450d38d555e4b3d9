"""The limits of docs/jcl.md, each at its value and just past it, under caps."""

import pytest

from harness import wait_for
from harness.caps import MIB
from harness.decks import Site
from test_limits import costly, refusal, try_limit

pytestmark = pytest.mark.usefixtures("capped")

STEP = "// EXEC PGM=X\n"


def continued(head, items):
    return head + ",\n// ".join(items) + "\n"


def quoted(head, length):
    """A value in apostrophes that runs over cards."""
    text = f"{head}'{'X' * length}'"
    return text[:71] + "".join("\n//" + " " * 13 + text[at:at + 56]
                               for at in range(71, len(text), 56)) + "\n"


def procedures(depth):
    return "".join(f"//P{n} PROC\n" + (f"// EXEC P{n + 1}\n" if n < depth else STEP) + "// PEND\n"
                   for n in range(1, depth + 1)) + "// EXEC P1\n"


JCL_LIMITS = [
    (lambda n: STEP + "//IN DD *\n" + "X" * n + "\n", 32760, "32,760 bytes"),
    (lambda n: STEP * n, 255, "255 steps"),
    (lambda n: STEP + "".join(f"//D{k} DD DUMMY\n" for k in range(n)), 3273, "3,273"),
    (lambda n: "".join(f"//O{k} OUTPUT CLASS=A\n" for k in range(n)) + STEP
     + continued("//D DD SYSOUT=A,OUTPUT=(", [f"*.O{k}" for k in range(n)])[:-1] + ")\n",
     128, "128 OUTPUT"),
    (lambda n: quoted("// EXEC PGM=X,PARM=", n), 100, "100 characters"),
    (lambda n: quoted("// EXEC PGM=X,ACCT=", n - len("PGM=X,ACCT=''")), 8194, "8,194"),
    (lambda n: quoted("// SET A=", n) + STEP, 255, "limit of 255"),
    (lambda n: f"// SET {'A' * n}=1\n" + STEP, 8, "8"),
    (procedures, 15, "PROCEDURES NEST MORE THAN 15"),
    (lambda n: f"// INCLUDE MEMBER=I{n}\n", 15, "INCLUDE GROUPS NEST MORE THAN 15"),
    (lambda n: STEP + "// IF RC=0 THEN\n" * n + STEP + "// ENDIF\n" * n, 15, "NEST MORE THAN 15"),
    (lambda n: "".join(f"// SET S{k}=&S{k + 1}\n" for k in range(1, n))
     + f"// SET S{n}=X\n// EXEC PGM=&S1\n", 16, "16 symbols within"),
    (lambda n: "//O OUTPUT DEFAULT=YES\n" * n + STEP + "//D DD SYSOUT=A\n", 128, "128 OUTPUT"),
    (lambda n: "//O OUTPUT\n" * n + STEP, 4096, "4,096"),
    (lambda n: "/*JOBPARM COPIES=250\n" + STEP + "//D DD SYSOUT=A\n" * (n - 3), 200, "50,000"),
    (lambda n: STEP + continued("// EXEC PGM=X,COND=(", ["(0,NE)"] * n)[:-1] + ")\n", 8, "8 tests"),
    (lambda n: STEP + f"// IF {'(' * n}\n// RC=0{')' * n} THEN\n// ENDIF\n", 32, "32 deep"),
    (lambda n: "// EXEC PGM=X,\n" + "//*\n" * (n - 2) + "// PARM=A\n", 10000, "10,000 cards"),
]


@pytest.fixture
def site(serve, tmp_path):
    return Site(serve, tmp_path)


def scan(site, body, level=0):
    return refusal(site.server.run("jcl", "-", "--wait", check=False,
                                   input=f"//J JOB MSGLEVEL={level},TYPRUN=SCAN\n{body}"))


def test_statements(site):
    for n in range(1, 17):
        (site.proclib / f"I{n}").write_text(f"// INCLUDE MEMBER=I{n - 1}\n" if n > 1 else STEP)
    for make, most, reason in JCL_LIMITS:
        try_limit(lambda n: scan(site, make(n)), most, reason)
    assert "MORE THAN 100 MESSAGES" not in scan(site, "// FAULT\n" * 100 + STEP)
    assert "MORE THAN 100 MESSAGES" in scan(site, "// FAULT\n" * 101 + STEP)


def test_a_library_member(site):
    def attempt(size):
        head = STEP + "//D DD *\n"
        lines, rest = divmod(size - len(head) - 1, 1000)
        (site.proclib / "BIG").write_text(head + ("X" * 999 + "\n") * lines + "X" * rest + "\n")
        return scan(site, "// INCLUDE MEMBER=BIG\n")

    try_limit(attempt, 4 * MIB, "limit of 4 MiB")


@costly
def test_the_cards_and_parameters_of_a_job(site):
    def parameters(count):
        """JOB has two, SET and EXEC one each, and each long DD 4,001."""
        long, rest = divmod(count - 4, 4001)
        return (quoted("// SET A=", 200).replace("X", ",") + STEP
                + f"//D DD DUMMY{'&A' * 20}\n" * long + "// DD DUMMY\n" * rest)

    try_limit(lambda n: scan(site, STEP + "//*\n" * (n - 2)), 250000, "250,000 cards")
    try_limit(lambda n: scan(site, parameters(n)), 1000000, "1,000,000 parameters")


@costly
@pytest.mark.parametrize("level, size", [(0, 6380), (1, 7260)])
def test_the_bytes_of_a_job(site, level, size):
    """`size` is about what one DD takes: with its symbols replaced, or in the listing."""
    def attempt(percent):
        count = 64 * MIB * percent // 100 // size
        return scan(site, quoted("// SET A=", 255) + STEP + "//D DD DUMMY\n"
                    + f"// DD UNIT={'&A' * 25}\n" * count, level)

    assert attempt(99) is None and "64 MiB" in attempt(101) and "64 MiB" in attempt(2000)


def test_what_a_step_reads(site):
    def complaint(steps):
        job = site.run("//J JOB\n" + steps)
        return None if job.retcode == "CC 0000" else job.result.stderr

    def gener(control):
        return complaint("// EXEC PGM=IEBGENER\n//SYSUT2 DD DUMMY\n//SYSUT1 DD *\nA\n"
                         "//SYSIN DD *\n" + control)

    site.script("TRUE", "true")
    try_limit(lambda n: complaint("// EXEC PGM=TRUE,PARMDD=P\n//P DD *\n"
                                  + ("X" * 60 + "\n") * (n // 60) + "X" * (n % 60) + "\n"),
              32760, "limit of 32,760 bytes")
    try_limit(lambda n: gener("* NOTE\n" * n), 10000, "limit of 10,000 lines")
    try_limit(lambda n: gener(f" RECORD FIELD=(1),FIELD=({n - 1})\n"), 32760, "32,760 columns")
    assert gener(" RECORD IDENT=(32760,'A',1),FIELD=(32760,'B')\n" * 10000) is None


def test_the_symbols_of_a_level(site):
    """Each counts 32 bytes more, and the step's SYS_CORR_CURRJOB takes 80 in all."""
    site.script("FILL", """
        value=$(printf '%4060s' | tr ' ' X)
        for batch in $(seq 10 26); do
            fanfold symbol create $(for k in $(seq 10 24); do echo "S$batch$k=${value#X}"; done)
        done
        fanfold symbol set LAST=$(printf '%3980s' | tr ' ' X) && echo FITS
        fanfold symbol set LAST=$(printf '%3981s' | tr ' ' X)
        echo "BYTES" $(fanfold symbol get LAST | wc -c) "SYMBOLS" $(fanfold symbol extract | wc -l)
    """)
    job = site.run("//J JOB\n// EXEC PGM=FILL\n")
    assert job.lines("SYSOUT") == ["FITS", "BYTES 3981 SYMBOLS 256"]
    (said,) = job.lines("STDERR")
    assert "1 MiB of symbols" in said and "return code 8, reason code 40" in said


@costly
def test_the_descendants_of_a_submission(site):
    def submits(name):
        return ("//J JOB\n// EXEC PGM=IEBGENER\n//SYSUT2 DD SYSOUT=(A,INTRDR)\n"
                f"//SYSUT1 DD DSN={name},DISP=SHR\n")

    (site.data / "CHILD").write_text(submits("MANY").replace("//J ", "//CHILD "))
    (site.data / "MANY").write_text(f"//MANY JOB TYPRUN=JCLHOLD\n{STEP}" * 501)
    site.run(submits("CHILD"))
    (child,) = site.jobs("CHILD")
    site.server.wait_for_log("$HASP395 CHILD")
    assert child.wait().retcode == "ABEND S722" and "limit of 500" in child.text("JESYSMSG")
    assert len(site.jobs("MANY")) == 500


def test_started_tasks_at_once(site):
    """One runs a program and the others wait for its data set."""
    site.script("WAIT", "exec sleep 600")
    *running, last = site.submit_all("//T JOB\n// EXEC PGM=WAIT\n//D DD DSN=ONE,DISP=MOD\n" * 33,
                                     "--reader", "stc")
    site.run("//LATER JOB\n// EXEC PGM=IEFBR14\n")
    states = [job["state"] for job in site.server.status()["jobs"] if job["name"] == "T"]
    assert states == ["ACTIVE"] * 32 + ["INPUT"]
    site.server.console(f"$C {running[-1].id}")
    wait_for(lambda: last.status()["state"] == "ACTIVE", site.server.log)

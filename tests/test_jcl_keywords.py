"""The rarer keywords of JCL and of the reader's configuration do what docs/jcl.md says."""

import pytest

from harness import wait_for
from harness.decks import Site

NOTHING = "// EXEC PGM=IEFBR14\n"


@pytest.fixture
def site(serve, tmp_path):
    return Site(serve, tmp_path)


def copy(target, data="DD *\nCARD"):
    return f"// EXEC PGM=IEBGENER\n//SYSUT2 DD {target}\n//SYSUT1 {data}\n"


def test_a_password_is_not_printed(site):
    for password in "SECRET", "(SECRET,NEWER)":
        job = site.run(f"//J JOB NOTIFY=&SYSUID,\n// PASSWORD={password},CLASS=B\n{NOTHING}")
        listing = job.text("JESJCL")
        assert listing.count("PASSWORD=") == listing.count(",CLASS=B") == 2
        assert "SECRET" not in listing and "NEWER" not in listing
        assert "CC 0000 - NOTIFY" in job.text("JESMSGLG")


def test_the_options_of_paths_and_files(site):
    (site.data / "gone").write_text("GOES\n")
    (site.data / "emptied").write_text("OLD\n")
    job = site.run(
        "//J JOB\n" + copy("PATH='/log',PATHOPTS=(OWRONLY,OCREAT,OEXCL)")
        + copy("PATH='/log',PATHOPTS=OAPPEND", "DD PATH='/gone',PATHDISP=DELETE")
        + "//MAKE EXEC PGM=IEFBR14\n//A DD PATH='/emptied',PATHOPTS=OTRUNC\n"
          "//B DD DSN=LIB,DISP=(NEW,CATLG),DSORG=PO\n//MODEL DD DUMMY,DCB=(RECFM=FB,LRECL=6)\n"
        + copy("DSN=FIXED,DISP=(,KEEP),FILEDATA=BINARY,REFDD=*.MAKE.MODEL")
        + copy("PATH='/log',PATHOPTS=(OCREAT,OEXCL)"))
    assert {path.name: path.is_dir() or path.read_text() for path in site.data.iterdir()} == {
        "log": "CARD\nGOES\n", "emptied": "", "LIB": True, "FIXED": "CARD  "}
    assert "DUPLICATE NAME" in job.result.stderr


def test_spin_merge_optcd_and_nolog(site):
    site.script("GATE", f"until [ -e {site.data}/open ]; do sleep .02; done")
    job = site.submit("//J JOB\n/*JOBPARM NOLOG\n//ALL OUTPUT MERGE=YES,FORMS=BASE\n"
                      + copy("SYSOUT=B,SPIN=UNALLOC,DCB=OPTCD=J") + "// EXEC PGM=GATE\n")
    wait_for(lambda: "STEP WAS EXECUTED" in job.text("JESYSMSG"), site.server.log)
    assert [(group["QUEUE"], group["FORMS"]) for group in job.groups()] == [("B", "BASE")]
    (site.data / "open").touch()
    attributes = {each["ddname"]: each["attributes"] for each in job.wait().status()["datasets"]}
    assert attributes["SYSUT2"]["TRC"] == "YES"
    assert "JESYSMSG" in attributes and "JESMSGLG" not in attributes


def test_the_readers_settings(serve, tmp_path):
    for name in "other", "programs":
        (tmp_path / f"{name}2").mkdir()
    (tmp_path / "other2" / "p.proc").write_text(NOTHING)
    (tmp_path / "programs2" / "SLOW").write_text("#!/bin/sh\nexec sleep 600\n")
    (tmp_path / "programs2" / "SLOW").chmod(0o755)
    server = serve(f"INTRDR PRTYINC=2,PRTYLIM=12\nPROCLIB(OTHER) DIR={tmp_path}/other2\n"
                   f"PROGRAMS DIR={tmp_path}/programs2,SECONDS=1\n")

    def submit(deck, *options):
        return server.run("jcl", "-", *options, input=deck, check=False)

    for asked, given in (3, 5), (11, 12):
        job = submit(f"//J JOB PRTY={asked}\n/*SETUP TAPE\n{NOTHING}").stdout.strip()
        assert f"PRIORITY={given},HOLD=JOB" in server.console(f"$D {job}")
    assert "NOT FOUND" in submit("//J JOB\n// EXEC P\n").stderr
    found = submit("//J JOB TYPRUN=SCAN\n/*JOBPARM PROCLIB=OTHER\n// EXEC P\n", "--msgclass", "q")
    assert not found.stderr and "QUEUE=Q" in server.console(f"$DO {found.stdout.strip()}")
    assert "ABEND S322" in submit("//J JOB\n// EXEC PGM=SLOW,TIME=NOLIMIT\n", "--wait").stderr


def test_symlist_passes_a_steps_symbols_and_cnvtsys_the_systems(site):
    site.script("PASS", "fanfold symbol set A=ONE B=TWO; fanfold jcl --wait --symlist A -")
    site.run("//J JOB\n// EXEC PGM=PASS\n//SYSIN DD DATA\n//CHILD JOB\n"
             + copy("SYSOUT=A", "DD *,SYMBOLS=CNVTSYS\nIS &A &B &SYSJOBNM"))
    assert site.jobs("CHILD")[0].lines("SYSUT2") == ["IS ONE &B CHILD"]

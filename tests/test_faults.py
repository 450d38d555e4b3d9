"""A failure, a full disk or a power cut at each write and sync in the life of a job.

Every sync is tried. Of the writes, every one is with FANFOLD_THOROUGH=1, and else a spread."""

import itertools
import os

import pytest

from harness import listing, pdf, wait_for
from harness.disk import CUT, FAIL, FILL, SYNC, WRITE, Disk
from harness.server import Server

CONFIG = "PRT1 DRIVER=1403,OUTDIR={outdir},SEP=NO,CKPTPAGE=4"
PAGES = [f"{word}-{page}" for word in ("FIRST", "SECOND") for _ in (1, 2) for page in range(1, 6)]
SHARES = 2
WRITE_STRIDE = 1 if os.environ.get("FANFOLD_THOROUGH") else 17


class Trial:
    def __init__(self, folder):
        self.disk = Disk(folder)
        self.server = Server(folder / "server", "", env=self.disk.env,
                             spool=self.disk.root / "spool")
        self.server.outdir = self.disk.root / "out"
        self.server.configure(CONFIG)
        self.files = [folder / "first", folder / "second"]
        for path in self.files:
            path.write_text(listing(5, path.name.upper()))

    def __enter__(self):
        self.server.start().wait_for_state("INACTIVE")
        return self

    def __exit__(self, *failure):
        self.server.close()

    def submit(self):
        result = self.server.run("submit", "--copies", 2, *self.files, check=False)
        assert bool(result.stdout) == (result.returncode == 0), result
        return result.stdout.strip()

    def is_empty(self):
        result = self.server.run("status", check=False)
        return "No jobs" in result.stdout

    def check(self, accepted):
        wait_for(self.is_empty, lambda: self.server.log() + self.server.run("status").stdout)
        printed = self.server.pdfs()
        assert len(printed) == 1 if accepted else len(printed) <= 1, self.server.log()
        for path in printed:
            pdf.check(path)
            assert pdf.labels(path) == PAGES, self.server.log()


def trials(tmp_path, fault, operation, share):
    """Each has been struck, until the job is over before the fault is due."""
    stride = SHARES * (WRITE_STRIDE if operation == WRITE else 1)
    for tried, number in enumerate(itertools.count(1 + share * stride // SHARES, stride)):
        print("the fault strikes at number", number)
        with Trial(tmp_path / str(number)) as trial:
            trial.disk.arm(fault, operation, number)
            accepted = trial.submit()
            wait_for(lambda: trial.disk.struck() or trial.is_empty(), trial.server.log)
            struck = trial.disk.struck()
            yield trial, accepted
        if not struck:
            assert tried > 0, "the faulty disk saw next to nothing"
            return


@pytest.mark.parametrize("share", range(SHARES))
@pytest.mark.parametrize("keep_names", [False, True])
def test_power_cut_at_each_sync(tmp_path, keep_names, share):
    for trial, accepted in trials(tmp_path, CUT, SYNC, share):
        trial.server.kill()
        trial.disk.lose_unsynced(keep_names)
        trial.server.env = {}
        trial.server.start()
        trial.check(accepted)


@pytest.mark.parametrize("share", range(SHARES))
def test_crash_at_each_write(tmp_path, share):
    for trial, accepted in trials(tmp_path, CUT, WRITE, share):
        trial.server.kill()
        trial.disk.mend()
        trial.server.start()
        trial.check(accepted)


@pytest.mark.parametrize("share", range(SHARES))
@pytest.mark.parametrize("operation", [WRITE, SYNC], ids=["write", "sync"])
def test_one_failure_mends_itself(tmp_path, operation, share):
    for trial, accepted in trials(tmp_path, FAIL, operation, share):
        trial.check(accepted)
        assert accepted or not trial.server.pdfs() or operation == SYNC


@pytest.mark.parametrize("share", range(SHARES))
def test_full_disk_loses_nothing(tmp_path, share):
    for trial, accepted in trials(tmp_path, FILL, WRITE, share):
        if trial.disk.struck():
            refused = trial.server.run("submit", trial.files[0], check=False)
            assert refused.returncode == 1
            assert "full" in refused.stderr or "No space" in refused.stderr
        trial.disk.mend()
        trial.check(accepted)

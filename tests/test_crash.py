"""kill -9 at random moments: every accepted job ends as a PDF with each page exactly once.

FANFOLD_KILLS sets how many kills each seed makes, and FANFOLD_SEEDS how many seeds there are."""

import os
import random
import signal
import threading
import time

import pytest

from harness import afp, listing, pdf, wait_for

KILLS = int(os.environ.get("FANFOLD_KILLS", 12))
SEEDS = int(os.environ.get("FANFOLD_SEEDS", 2))
MOST_WAITING = 6
CONFIG = """
PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},SEP=NO,CKPTPAGE=5
PRT2 DRIVER=1403,CLASS=B,OUTDIR={outdir},SEP=NO,CKPTPAGE=3,PPM=12000,PAPERPATH=4,NPRO=1
PRT3 DRIVER=3800,CLASS=C,OUTDIR={outdir},SEP=NO,CKPTPAGE=4,PPM=12000
"""


class Submitter(threading.Thread):
    """Keeps the printers supplied, and remembers what each job should print."""

    def __init__(self, server, seed):
        super().__init__()
        self.server, self.random = server, random.Random(seed)
        self.stopping = threading.Event()
        self.expected, self.accepted = {}, set()

    def make_job(self, name):
        output_class, copies = self.random.choice("ABC"), self.random.choice([1, 1, 2, 3])
        files, self.expected[name] = [], []
        for number in range(1, self.random.randint(1, 3) + 1):
            word, pages = f"SET{number}", 2 * self.random.randint(1, 12)
            files.append(self.server.folder / f"{name}.{number}")
            files[-1].write_bytes(afp.duplex_document(pages, word) if output_class == "C"
                                  else listing(pages, word, lines=40).encode())
            self.expected[name] += [f"{word}-{page}" for page in range(1, pages + 1)] * copies
        return ["--jobname", name, "--class", output_class, "--copies", copies, *files]

    def run(self):
        while not self.stopping.wait(0.01):
            if len(self.accepted) - len(self.server.pdfs()) < MOST_WAITING:
                name = f"J{len(self.expected)}"
                if self.server.run("submit", *self.make_job(name), check=False).returncode == 0:
                    self.accepted.add(name)


def kill_something(server, chance):
    def running():
        return [each["fss_pid"] for each in server.status()["printers"] if each["fss_pid"]]

    victim = chance.choice(["server", "fss", "both"])
    pid = chance.choice(wait_for(running))
    time.sleep(chance.uniform(0, 0.2))
    if victim == "fss":
        os.kill(pid, signal.SIGKILL)
        wait_for(lambda: pid not in running())
    else:
        server.kill(alone=victim == "server")
        server.start()


def all_printed(server):
    """A job whose driver was killed three times running is held, as it should be."""
    jobs = server.status()["jobs"]
    for job in jobs:
        for group in job["groups"]:
            if group["state"] == "HELD":
                assert "crash" in group["reason"], group["reason"]
                server.run("release", job["id"])
    return not jobs


@pytest.mark.parametrize("seed", range(SEEDS))
def test_every_page_prints_once(serve, seed):
    server = serve(CONFIG)
    submitter, chance = Submitter(server, seed), random.Random(-seed - 1)
    submitter.start()
    try:
        wait_for(lambda: submitter.accepted)
        for _ in range(KILLS):
            kill_something(server, chance)
    finally:
        submitter.stopping.set()
        submitter.join()
    wait_for(lambda: all_printed(server), lambda: server.log()[-4000:])

    printed = [path.name.split(".")[0] for path in server.pdfs()]
    assert len(printed) == len(set(printed)), "a job printed twice"
    assert submitter.accepted <= set(printed)
    for name, path in zip(printed, server.pdfs()):
        pdf.check(path)
        assert pdf.labels(path) == submitter.expected[name], path
    assert sorted(server.outdir.iterdir()) == server.pdfs(), "a part file was left behind"
    print(f"{KILLS} kills, {len(submitter.accepted)} jobs accepted, {len(printed)} printed")

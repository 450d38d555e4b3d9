"""A server with libraries for jobs, and the jobs that run on it."""

import re
import textwrap

from . import pdf, wait_for

CONFIG = """
PRT1 DRIVER=1403,CLASS=P,OUTDIR={outdir},SEP=NO
PROGRAMS DIR=%(programs)s
DATASETS DIR=%(data)s
PROCLIB DIR=%(proclib)s
"""


def cards(text):
    return textwrap.dedent(text).lstrip("\n")


def page_lines(path, page=1):
    """A printed page as lines of text, with each word in its column."""
    words = pdf.grid(path)[page - 1]
    lines = [""] * max(line for line, _ in words)
    for (line, column), word in sorted(words.items()):
        lines[line - 1] = lines[line - 1].ljust(column - 1) + word
    return lines


class Job:
    def __init__(self, site, job_id, result):
        self.site, self.id, self.result = site, job_id, result

    def status(self):
        return self.site.server.job(self.id)

    @property
    def retcode(self):
        return self.status()["retcode"]

    def wait(self, state="OUTPUT"):
        wait_for(lambda: self.status()["state"] == state, self.site.server.log)
        return self

    def ddnames(self):
        return [dataset["ddname"] for dataset in self.status()["datasets"]]

    def lines(self, ddname, *options):
        """The records of all its data sets with that DD name."""
        names = [each["dsname"] for each in self.status()["datasets"] if each["ddname"] == ddname]
        return [line.rstrip() for name in names
                for line in self.site.server.run("browse", name, *options).stdout.splitlines()]

    def text(self, ddname):
        return "\n".join(self.lines(ddname))

    def steps(self):
        """From the job's log: STEP or STEP.PROCSTEP to its return code, abend or FLUSH."""
        rows = re.findall(r"  -.{8} (.{8}) (.{8}) .{8} +(\S+)$", self.text("JESMSGLG"), re.M)[1:]
        return {".".join(filter(None, [step.strip(), procstep.strip()])): code
                for step, procstep, code in rows}

    def groups(self):
        """What $DO says of each output group."""
        reply = self.site.server.console(f"$DO {self.id}")
        return [dict(re.findall(r"(\w+)=(\([^)]*\)|[^,\s]+)", "OUTGRP=" + part))
                for part in reply.split("OUTGRP=")[1:]]


class Site:
    """Only class P prints, so all other output stays to be looked at."""

    def __init__(self, serve, folder, config=""):
        folders = {name: folder / name for name in ("programs", "data", "proclib")}
        self.programs, self.data, self.proclib = folders.values()
        for each in folders.values():
            each.mkdir()
        self.server = serve(CONFIG % folders + config)
        self.script("RC", 'exit "$1"')

    def script(self, name, body):
        path = self.programs / name
        path.write_text("#!/bin/sh\n" + cards(body) + "\n")
        path.chmod(0o755)

    def submit_all(self, deck, *options):
        """`deck` is text, which is dedented, or bytes."""
        deck = cards(deck) if isinstance(deck, str) else deck
        result = self.server.run("jcl", "-", *options, input=deck, check=False)
        return [Job(self, job_id, result) for job_id in result.stdout.split()]

    def submit(self, deck, *options):
        (job,) = self.submit_all(deck, *options)
        return job

    def run(self, deck, *options):
        return self.submit(deck, "--wait", *options)

    def jobs(self, name):
        return [Job(self, each["id"], None) for each in self.server.status()["jobs"]
                if each["name"] == name]

    def wait_until_idle(self):
        wait_for(lambda: all(each["state"] == "OUTPUT" or each["name"] == "SYSLOG"
                             for each in self.server.status()["jobs"]), self.server.log)

"""A private server, in a folder of its own."""

import collections
import json
import os
import pathlib
import signal
import subprocess

from . import FANFOLD, PATIENCE, fanfold, wait_for

LEAK_CHECKED_RUNS = 5
runs = collections.Counter()


class Server:
    """In `config`, "{outdir}" and "{folder}" stand for those folders. With no `config` the
    server has its default printers. `env` adds to the server's environment."""

    def __init__(self, folder, config=None, *arguments, env=None, spool=None):
        self.folder = pathlib.Path(folder)
        self.spool = pathlib.Path(spool or self.folder / "spool")
        self.outdir = self.folder / "out"
        self.config = self.folder / "fanfold.conf"
        self.arguments = [str(argument) for argument in arguments]
        self.env = dict(env or {})
        self.process = None
        self.outdir.mkdir(parents=True)
        if config is not None:
            self.configure(config)
            self.arguments += ["--config", str(self.config)]

    def configure(self, config):
        text = config.replace("{outdir}", str(self.outdir)).replace("{folder}", str(self.folder))
        self.config.write_text(text)

    def launch(self):
        """Starts the server without waiting for it."""
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(
                [FANFOLD, "serve", "--spool", self.spool, *self.arguments], cwd=self.folder,
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=os.environ | self.env,
                start_new_session=True)

    def start(self):
        before = self.log().count("Fanfold is ready")
        self.launch()
        wait_for(lambda: self.log().count("Fanfold is ready") > before
                 or self.process.poll() is not None, self.log)
        assert self.process.poll() is None, self.log()
        return self

    def stop(self):
        """Stops it as an administrator would, and gives its exit status."""
        self.process.terminate()
        return self.process.wait(PATIENCE)

    def kill(self, alone=False):
        """kill -9 for the server and, unless `alone`, for the processes that it started."""
        try:
            (os.kill if alone else os.killpg)(self.process.pid, signal.SIGKILL)
        except ProcessLookupError:
            pass
        self.process.wait(PATIENCE)

    def close(self):
        if self.process:
            ended = self.process.poll()
            self.kill()
            assert ended is None or ended >= 0 or ended == -signal.SIGKILL, self.log()

    def log(self):
        path = self.folder / "log"
        return path.read_text(errors="replace") if path.exists() else ""

    def wait_for_log(self, text, count=1):
        wait_for(lambda: self.log().count(text) >= count, lambda: f"{text} in\n{self.log()}")

    def run(self, command, *arguments, **options):
        # The search for leaks is most of what a short command costs under the sanitizers, and
        # the same few commands run thousands of times.
        form = command, *(word for word in map(str, arguments) if word.startswith("--"))
        runs[form] += 1
        if runs[form] > LEAK_CHECKED_RUNS and "env" not in options:
            options["env"] = os.environ | {"LSAN_OPTIONS": "detect_leaks=0:malloc_context_size=0"}
        return fanfold(command, "--spool", self.spool, *arguments, **options)

    def submit(self, *arguments, input=None):
        """Gives the job id. With `input`, that is the file."""
        files = [] if input is None else ["-"]
        return self.run("submit", *arguments, *files, input=input).stdout.strip()

    def console(self, command, **options):
        return self.run("console", command, **options).stdout

    def status(self, *arguments):
        return json.loads(self.run("status", "--json", *arguments).stdout)

    def printer(self, name="PRT1"):
        return next(each for each in self.status()["printers"] if each["name"] == name)

    def job(self, job_id):
        """None once it is purged."""
        return next((each for each in self.status()["jobs"] if each["id"] == job_id), None)

    def wait_for_state(self, state, name="PRT1"):
        wait_for(lambda: self.printer(name)["state"] == state, self.log)

    def wait_for_purge(self, job_id):
        wait_for(lambda: self.job(job_id) is None, self.log)

    def pdfs(self, job_id=None):
        return sorted(self.outdir.glob(f"[!.]*{job_id}*.pdf" if job_id else "[!.]*.pdf"))

    def wait_for_pdf(self, job_id):
        return wait_for(lambda: self.pdfs(job_id), self.log)[0]

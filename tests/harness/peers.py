"""Printers for the tests: ippeveprinter, a private cupsd, a TCP sink, and a USB printer under
umockdev. Each is a context manager, lives in a folder of its own, and listens on loopback only."""

import contextlib
import fcntl
import os
import pathlib
import shutil
import signal
import socket
import struct
import subprocess
import tempfile
import threading
import urllib.request

from . import BUILD, PATIENCE, free_port, ipp, need, run, wait_for


class Peer(contextlib.ExitStack):
    def spawn(self, *command, log, **options):
        """Starts a program, which ends with all its children when the peer does."""
        options.setdefault("stdin", subprocess.DEVNULL)
        with open(log, "ab") as output:
            process = subprocess.Popen([str(word) for word in command], stdout=output,
                                       stderr=output, start_new_session=True, **options)
        self.callback(end, process)
        return process

    def short_folder(self):
        """For Unix sockets, whose paths are short, and for programs that give up root."""
        folder = pathlib.Path(tempfile.mkdtemp(prefix="fanfold-peer-"))
        self.callback(shutil.rmtree, folder, ignore_errors=True)
        folder.chmod(0o755)
        return folder


def end(process):
    if process.returncode is None:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait(PATIENCE)


def answers(address, family=socket.AF_INET):
    with socket.socket(family) as probe:
        return probe.connect_ex(address) == 0


PRINT_COMMAND = """#!/bin/sh
cd '{folder}' || exit 1
env >"attributes.$IPP_JOB_ID"
if [ -f "script.$IPP_JOB_ID" ]; then . "./script.$IPP_JOB_ID"; fi
if [ -f "gate.$IPP_JOB_ID" ]; then touch "reached.$IPP_JOB_ID"; flock "gate.$IPP_JOB_ID" true; fi
read -r life <life
exec cp "$1" "printed/$((1000 + life)).$((100000 + IPP_JOB_ID)).$life.$IPP_JOB_ID"
"""


class Eve(Peer):
    """ippeveprinter. Its job ids count from 1, and do so again after a restart."""

    def __init__(self, folder, formats="application/pdf", *options):
        super().__init__()
        self.folder = pathlib.Path(folder)
        self.options = (["-f", formats] if formats else []) + list(options)
        self.port = free_port()
        self.uri = f"ipp://localhost:{self.port}/ipp/print"
        self.life = 0
        self.process = None
        self.gates = {}
        for name in "spool", "keys", "printed":
            (self.folder / name).mkdir(parents=True)
        self.command = self.folder / "print"
        self.command.write_text(PRINT_COMMAND.format(folder=self.folder))
        self.command.chmod(0o755)

        # It will not start without a system bus, though it has nothing to say on it.
        self.bus = self.short_folder() / "bus"
        self.spawn(need("dbus-daemon"), "--session", "--nofork", f"--address=unix:path={self.bus}",
                   log=self.folder / "log")
        wait_for(lambda: answers(str(self.bus), socket.AF_UNIX), self.log)

    def start(self):
        self.life += 1
        (self.folder / "life").write_text(f"{self.life}\n")
        self.process = self.spawn(
            need("ippeveprinter"), "-r", "off", "-n", "localhost", "-p", self.port, "-k", "-d",
            self.folder / "spool", "-K", self.folder / "keys", "-c", self.command, *self.options,
            "test", log=self.folder / "log",
            env=os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={self.bus}"})
        wait_for(lambda: answers(("127.0.0.1", self.port)) or self.process.poll(), self.log)
        assert self.process.poll() is None, self.log()
        return self

    def switch_off(self):
        end(self.process)
        for job in list(self.gates):
            self.release(job)

    def log(self):
        return (self.folder / "log").read_text(errors="replace")[-600:]

    def script(self, job, text):
        """Shell lines that run when that job starts to print."""
        (self.folder / f"script.{job}").write_text(text + "\n")

    def hold(self, job):
        """That job will stay in the state processing until `release`."""
        self.gates[job] = self.enter_context(open(self.folder / f"gate.{job}", "w"))
        fcntl.flock(self.gates[job], fcntl.LOCK_EX)

    def wait_until_held(self, job):
        wait_for((self.folder / f"reached.{job}").exists, self.log)

    def release(self, job):
        self.gates.pop(job).close()

    def load_paper(self, sheets):
        query = "&".join(f"size{tray}=na_letter_8.5x11in&level{tray}={sheets}" for tray in (1, 3))
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        direct.open(f"http://localhost:{self.port}/media?{query}", timeout=PATIENCE).close()

    def jobs(self):
        return ipp.jobs(self.port, "/ipp/print")

    def states(self):
        return [job["job-state"] for job in self.jobs()]

    def attributes(self, job):
        """As the print command got them: {"IPP_SIDES": "one-sided", ...}."""
        lines = (self.folder / f"attributes.{job}").read_text().splitlines()
        return dict(line.split("=", 1) for line in lines if "=" in line)

    def printed(self):
        """The documents that it has printed, in order. A cancelled job counts as not printed."""
        cancelled = [f".{self.life}.{job['job-id']}" for job in self.jobs()
                     if job["job-state"] == "canceled"]
        return [path for path in sorted((self.folder / "printed").iterdir())
                if not path.name.endswith(tuple(cancelled))]


CUPSD_CONF = """Listen 127.0.0.1:{port}
Listen {folder}/socket
Browsing No
WebInterface No
MaxJobs 0
<Policy default>
JobPrivateValues none
<Limit All>
Order deny,allow
</Limit>
</Policy>
"""

CUPS_FILES_CONF = """ServerRoot {folder}/etc
RequestRoot {folder}/spool
CacheDir {folder}/cache
StateDir {folder}/state
TempDir {folder}/tmp
AccessLog {folder}/access
ErrorLog {folder}/log
PageLog {folder}/pages
Printcap {folder}/printcap
FileDevice Yes
"""


class Cupsd(Peer):
    """A CUPS server of the caller's own. `env` leads a client to it and to no other, and gives
    it a home folder for lpoptions. `add_queue("null", "file:///dev/null")` prints nowhere."""

    def __init__(self):
        super().__init__()
        self.folder = folder = self.short_folder()
        self.port = free_port()
        for name in "etc", "spool", "cache", "state", "tmp", "home":
            (folder / name).mkdir()
        (folder / "tmp").chmod(0o1777)
        (folder / "etc/cupsd.conf").write_text(CUPSD_CONF.format(port=self.port, folder=folder))
        (folder / "etc/cups-files.conf").write_text(CUPS_FILES_CONF.format(folder=folder))
        self.env = {"CUPS_SERVER": str(folder / "socket"), "CUPS_SERVERROOT": str(folder / "etc"),
                    "HOME": str(folder / "home"),
                    "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/no-bus"}

    def start(self):
        etc = self.folder / "etc"
        self.process = self.spawn(need("cupsd"), "-f", "-c", etc / "cupsd.conf", "-s",
                                  etc / "cups-files.conf", log=self.folder / "log",
                                  env=os.environ | self.env)
        wait_for(lambda: answers(self.env["CUPS_SERVER"], socket.AF_UNIX) or self.process.poll(),
                 self.log)
        assert self.process.poll() is None, self.log()
        return self

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def run(self, program, *arguments, **options):
        """Runs lp, lpadmin or the like against this server."""
        return run(need(program), *arguments, env=os.environ | self.env, **options)

    def add_queue(self, name, uri, driverless=False):
        """A raw queue, or one that asks the IPP printer at `uri` what it takes."""
        self.run("lpadmin", "-p", name, "-E", "-v", uri, *["-m", "everywhere"] * driverless)
        if driverless:
            wait_for(lambda: "PageSize" in self.run("lpoptions", "-p", name, "-l",
                                                    check=False).stdout, self.log)

    def jobs(self):
        return ipp.jobs(self.port, "/")


class Sink(Peer):
    """A printer on a raw TCP port. `jobs` has the bytes of each connection that ended well.
    It refuses connections until `start`."""

    def __init__(self):
        super().__init__()
        self.jobs = []
        self.broken = []  # the bytes of the others
        self.resets = 0  # so many connections are reset at their first bytes
        self.taking = threading.Event()  # while it is clear, nothing is read
        self.taking.set()
        self.connections = 0
        self.listener = self.enter_context(socket.socket())
        self.listener.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        self.listener.bind(("127.0.0.1", 0))
        self.uri = f"socket://127.0.0.1:{self.listener.getsockname()[1]}"

    def start(self):
        self.listener.listen()
        self.callback(self.listener.shutdown, socket.SHUT_RDWR)
        self.callback(self.taking.set)
        threading.Thread(target=self._serve, daemon=True).start()
        return self

    def _serve(self):
        with contextlib.suppress(OSError):
            while True:
                with self.listener.accept()[0] as connection:
                    self.connections += 1
                    self._take(connection)

    def _take(self, connection):
        data = bytearray()
        with contextlib.suppress(ConnectionError):
            while self.taking.wait() and (more := connection.recv(100 if self.resets else 65536)):
                data += more
                if self.resets:
                    self.resets -= 1
                    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER,
                                          struct.pack("ii", 1, 0))
                    break
            else:
                self.jobs.append(bytes(data))
                return
        self.broken.append(bytes(data))


class UsbPrinter(Peer):
    """An emulated printer, usb:1209:0001 with the serial number FF 42, which programs that run
    with `env` find through the real libusb. tests/programs/usb-printer.c lists its commands."""

    URI = "usb:1209:0001"

    def __init__(self, folder, languages="ESCP"):
        super().__init__()
        self.folder = pathlib.Path(folder)
        self.folder.mkdir(parents=True)
        self.languages = languages
        self.commands = 0

    def start(self):
        self.process = self.spawn(
            need("umockdev-wrapper"), BUILD / "tests" / "usb-printer", self.folder / "data",
            f"MFG:Fanfold;MDL:Test Printer;CMD:{self.languages};", log=self.folder / "log",
            stdin=subprocess.PIPE, bufsize=0,
            env=os.environ | {"G_DEBUG": ""})  # umockdev protests when a client is killed
        self.callback(self.process.wait, PATIENCE)
        self.callback(self.process.stdin.close)
        root = wait_for(lambda: [line[5:] for line in self.events() if line.startswith("root ")],
                        self.events)[0]
        self.env = {"LD_PRELOAD": "libumockdev-preload.so.0", "UMOCKDEV_DIR": root}
        # For a log_path, a sanitizer calls umockdev's mkdir before either is ready.
        for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS"):
            options = os.environ.get(name, "").split(":")
            self.env[name] = ":".join(each for each in options if not each.startswith("log_path"))
        return self.command("plug")

    def command(self, text):
        self.commands += 1
        self.process.stdin.write(f"{text}\n".encode())
        wait_for(lambda: self.events().count("done") == self.commands, self.events)
        return self

    def events(self):
        return (self.folder / "log").read_text().split("\n")[:-1]

    def data(self):
        return (self.folder / "data").read_bytes()

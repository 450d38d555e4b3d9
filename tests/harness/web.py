"""A server with an HTTP statement, plain requests to it, and the clients that come from npm."""

import contextlib
import fcntl
import functools
import http.client
import json
import os
import pathlib
import re

from . import BUILD, PATIENCE, ROOT, need, run

JOBS = "/zosmf/restjobs/jobs"
CONSOLE = "/zosmf/restconsoles/consoles/defcn"
LEAST_NODE, NEWER_NODE = (20, 9), "20.20.2"
HELD = "OUTCLASS(H) OUTDISP=(HOLD,HOLD)\n"


def npm_install(name, package):
    """Installs what the package.json `package` asks for, once for all builds and runs."""
    cache = ROOT / ".cache" / name
    done = cache / "installed.json"
    cache.mkdir(parents=True, exist_ok=True)
    with open(cache / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not done.exists() or done.read_text() != package:
            (cache / "package.json").write_text(package)
            run(need("npm"), "install", "--ignore-scripts", "--omit=optional", "--no-audit",
                "--no-fund", "--no-package-lock", cwd=cache, timeout=600)
            done.write_text(package)
    return cache / "node_modules"


def node_modules():
    return npm_install("node", (ROOT / "tests" / "node" / "package.json").read_text())


@functools.cache
def node():
    """The machine's Node, or one from npm if that is too old for Zowe, as Debian 12's is."""
    version = tuple(map(int, re.findall(r"\d+", run(need("node"), "--version").stdout)))
    if version >= LEAST_NODE:
        return need("node")
    # The package `node` would only fetch this one, by an install script.
    name = run(need("node"), "-p", "`node-${process.platform}-${process.arch}`").stdout.strip()
    package = json.dumps({"private": True, "dependencies": {name: NEWER_NODE}})
    return npm_install("newer-node", package) / name / "bin" / "node"


def deck(name="COPY", *cards, job="CLASS=A"):
    """A job that copies `cards` to SYSUT2."""
    return "\n".join([f"//{name} JOB {job}", "//  EXPORT SYMLIST=*", "//STEP1 EXEC PGM=IEBGENER",
                      "//SYSPRINT DD DUMMY", "//SYSIN DD DUMMY", "//SYSUT2 DD SYSOUT=*",
                      "//SYSUT1 DD *,SYMBOLS=JCLONLY", *(cards or ["HELLO"]), "/*", ""])


class Site:
    """Requests go with the token of the server's own user, unless `token` says otherwise."""

    def __init__(self, serve, config="", keywords=""):
        self.server = serve(f"{HELD}{config}\nHTTP LISTEN=127.0.0.1:0{keywords}\n")
        self.token = self.token_for()
        self.context = None

    @property
    def port(self):
        return int(re.findall(r"HTTP: listening on \S+:(\d+)/", self.server.log())[-1])

    def token_for(self, *arguments):
        return self.server.run("token", *arguments).stdout.strip()

    def make_tokens(self, count, lasting):
        """For the server's own user, through the C API. They last so many seconds."""
        return run(BUILD / "tests" / "make-tokens", self.server.spool, count,
                   lasting).stdout.split()

    def connect(self):
        if self.context:
            return http.client.HTTPSConnection("127.0.0.1", self.port, timeout=PATIENCE,
                                               context=self.context)
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def connections(self):
        """How many the server has a descriptor for."""
        process = pathlib.Path(f"/proc/{self.server.process.pid}")
        count = 0
        for path in (process / "fd").iterdir():
            with contextlib.suppress(OSError):
                count += os.getxattr(path, "system.sockprotoname").startswith(b"TCP")
        return count - 1

    def ask(self, path, method="GET", body=None, headers=None, token=..., status=200,
            connection=None):
        """The response, with its `.data`, and `.json` if it is that."""
        token = self.token if token is ... else token
        headers = ({"Authorization": f"Bearer {token}"} if token else {}) | (headers or {})
        body = json.dumps(body) if isinstance(body, dict) else body
        with contextlib.ExitStack() as stack:
            connection = connection or stack.enter_context(contextlib.closing(self.connect()))
            connection.request(method, path, body.encode() if isinstance(body, str) else body,
                               headers)
            response = connection.getresponse()
            response.data = response.read()
        assert status in (None, response.status), (path, response.data)
        if response.data and response.getheader("Content-Type") == "application/json":
            response.json = json.loads(response.data)
        return response

    def upload(self, body, query="class=H", **options):
        return self.ask(f"/api/jobs?{query}", "POST", body, status=201, **options).json["id"]

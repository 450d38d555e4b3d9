"""A server with an HTTP statement, plain requests to it, and the clients that come from npm."""

import fcntl
import http.client
import json
import os
import re
import shutil

from . import PATIENCE, ROOT, need, run

JOBS = "/zosmf/restjobs/jobs"
HELD = "OUTCLASS(H) OUTDISP=(HOLD,HOLD)\n"


def node_modules():
    """Installs tests/node/package.json, once for all builds and runs."""
    wanted = ROOT / "tests" / "node" / "package.json"
    cache = ROOT / ".cache" / "node"
    done = cache / "installed.json"
    cache.mkdir(parents=True, exist_ok=True)
    with open(cache / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not done.exists() or done.read_bytes() != wanted.read_bytes():
            shutil.copy(wanted, cache)
            run(need("npm"), "install", "--ignore-scripts", "--omit=optional", "--no-audit",
                "--no-fund", "--no-package-lock", cwd=cache, timeout=600)
            shutil.copy(wanted, done)
    return cache / "node_modules"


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

    def connect(self):
        if self.context:
            return http.client.HTTPSConnection("127.0.0.1", self.port, timeout=PATIENCE,
                                               context=self.context)
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def ask(self, path, method="GET", body=None, headers=None, token=..., status=200):
        """The response, with its `.data`, and `.json` if it is that."""
        token = self.token if token is ... else token
        headers = ({"Authorization": f"Bearer {token}"} if token else {}) | (headers or {})
        body = json.dumps(body) if isinstance(body, dict) else body
        connection = self.connect()
        try:
            connection.request(method, path, body.encode() if isinstance(body, str) else body,
                               headers)
            response = connection.getresponse()
            response.data = response.read()
        finally:
            connection.close()
        assert response.status == status, (path, response.data)
        if response.getheader("Content-Type") == "application/json":
            response.json = json.loads(response.data)
        return response

    def upload(self, body, query="class=H", **options):
        return self.ask(f"/api/jobs?{query}", "POST", body, status=201, **options).json["id"]

    def zowe(self, *arguments, token=None, **options):
        environment = {name: value for name, value in os.environ.items()
                       if not name.lower().endswith("_proxy")}
        environment |= {
            "ZOWE_CLI_HOME": str(self.server.folder / "zowe"), "FORCE_COLOR": "0",
            "ZOWE_OPT_HOST": "127.0.0.1", "ZOWE_OPT_PORT": str(self.port),
            "ZOWE_OPT_PROTOCOL": "http"}
        if "--token-value" not in arguments:
            environment |= {"ZOWE_OPT_USER": "me", "ZOWE_OPT_PASSWORD": token or self.token}
        return run(need("node"), node_modules() / ".bin" / "zowe", *arguments, env=environment,
                   cwd=self.server.folder, **options)

    def zowe_data(self, *arguments, **options):
        return json.loads(self.zowe(*arguments, "--rfj", **options).stdout)["data"]

"""The real Zowe CLI against the z/OSMF API."""

import json
import os
import platform
import struct
import subprocess
import tarfile

import pytest

from harness import run, sanitizer, wait_for
from harness.web import JOBS, Site, deck, node, node_modules

pytestmark = pytest.mark.skipif(bool(sanitizer()), reason="test_web_api.py has the same routes")


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """The command, and its environment. A start of Zowe costs over a second, so it runs as its
    own daemon where the package has a client for that."""
    folder = tmp_path_factory.mktemp("zowe")
    script = node_modules() / ".bin" / "zowe"
    environment = {name: value for name, value in os.environ.items()
                   if not name.lower().endswith("_proxy") and not name.startswith("ZOWE_")}
    environment |= {"ZOWE_CLI_HOME": str(folder), "ZOWE_DAEMON_DIR": str(folder),
                    "FORCE_COLOR": "0", "PATH": f"{script.parent}:{os.environ['PATH']}"}
    if platform.machine() != "x86_64":
        yield [node(), script], environment
        return
    with tarfile.open(node_modules() / "@zowe/cli/prebuilds/zowe-linux.tgz") as archive:
        archive.extract("zowe", folder)
    with subprocess.Popen([node(), script, "--daemon"], env=environment,
                          stdout=subprocess.DEVNULL) as daemon:
        try:
            wait_for((folder / "daemon.sock").exists)
            yield [folder / "zowe"], environment
        finally:
            daemon.kill()


class ZoweSite(Site):
    def __init__(self, program, *arguments):
        super().__init__(*arguments)
        self.command, self.environment = program

    def zowe(self, *arguments, token=None, **options):
        environment = self.environment | {
            "ZOWE_OPT_HOST": "127.0.0.1", "ZOWE_OPT_PORT": str(self.port),
            "ZOWE_OPT_PROTOCOL": "http"}
        if "--token-value" not in arguments:
            environment |= {"ZOWE_OPT_USER": "me", "ZOWE_OPT_PASSWORD": token or self.token}
        return run(*self.command, *arguments, env=environment, cwd=self.server.folder, **options)

    def zowe_data(self, *arguments, **options):
        return json.loads(self.zowe(*arguments, "--rfj", **options).stdout)["data"]


def test_submit_list_view_and_download(serve, program):
    site = ZoweSite(program, serve)
    folder = site.server.folder
    (folder / "copy.jcl").write_text(deck("A#$@", "HELLO &WHO", "SECOND", "THIRD"))
    site.zowe("jobs", "submit", "local-file", "copy.jcl", "--jcl-symbols", "who='x y'",
              "--job-encoding", "IBM-037", "--directory", "all")
    job, = site.zowe_data("jobs", "list", "jobs", "--owner", "*", "--prefix", "A#*", "--exec-data")
    assert (job["jobname"], job["status"], job["retcode"]) == ("A#$@", "OUTPUT", "CC 0000")
    assert job["exec-submitted"] <= job["exec-ended"]
    job = job["jobid"]
    assert (folder / f"all/{job}/STEP1/SYSUT2.txt").read_text() == "HELLO x y\nSECOND\nTHIRD\n"

    files = site.zowe_data("jobs", "list", "spool-files-by-jobid", job)
    assert [file["ddname"] for file in files] == ["JESMSGLG", "JESJCL", "JESYSMSG", "SYSUT2"]
    assert "HELLO x y" in site.zowe("jobs", "view", "spool-file-by-id", job, files[-1]["id"],
                                    "--encoding", "IBM-037").stdout
    site.zowe("jobs", "download", "output", job, "--record", "--record-range", "1-2")
    data = (folder / f"output/{job}/STEP1/SYSUT2.txt").read_bytes()
    length, = struct.unpack_from(">I", data)
    assert data[4:4 + length].rstrip() == b"SECOND" and data[8 + length:].rstrip() == b"THIRD"

    cards = "ONE TWO ".encode("cp037")
    job = site.upload(cards, "class=H&recfm=F&lrecl=4&encoding=037&cc=none")
    site.zowe("jobs", "download", "output", job, "--binary")
    assert [path.read_bytes() for path in (folder / "output" / job).rglob("*.txt")] == [cards]


def test_waiting_for_output(serve, program):
    site = ZoweSite(program, serve)
    job = site.zowe_data("jobs", "submit", "stdin", "--wait-for-output", input=deck())
    assert (job["status"], job["retcode"]) == ("OUTPUT", "CC 0000")
    shown = site.zowe("jobs", "submit", "stdin", "--view-all-spool-content",
                      input=deck("COPY", "THE ONLY CARD")).stdout
    assert all(text in shown for text in ["JESMSGLG", "//COPY JOB", "THE ONLY CARD"])


def test_modify_cancel_and_delete(serve, program):
    site = ZoweSite(program, serve, "JOBCLASS(A) QHELD=YES\nJOBCLASS(B) QHELD=YES")
    job = site.zowe_data("jobs", "submit", "stdin", input=deck("WAITS"))["jobid"]
    site.zowe("jobs", "modify", "job", job, "--hold")
    assert "HOLD=JOB" in site.server.console(f"$D {job}")
    site.zowe("jobs", "modify", "job", job, "--release", "--jobclass", "B")
    assert all(word in site.server.console(f"$D {job}") for word in ["CLASS=B", "HOLD=NONE"])
    site.zowe("jobs", "cancel", "job", job)
    wait_for(lambda: site.ask(f"{JOBS}/WAITS/{job}").json["status"] == "OUTPUT")
    assert site.zowe_data("jobs", "view", "job-status-by-jobid", job)["retcode"] == "CANCELED"
    site.zowe("jobs", "delete", "job", job)
    assert site.server.job(job) is None


def test_status_and_console(serve, program):
    site = ZoweSite(program, serve, "PRT1 DRIVER=1403,OUTDIR={outdir},START=NO")
    assert "Fanfold" in site.zowe("zosmf", "check", "status", "--base-path", "/api", "--token-type",
                                  "LtpaToken2", "--token-value", site.token).stdout
    reply = site.zowe_data("console", "issue", "command", "$D PRT1", "--console-name", "C1",
                           "--solicited-keyword", "DRAINED", "--wait-to-collect", "1",
                           "--sysplex-system", "FANFOLD")
    assert reply["keywordDetected"] and "STATUS=DRAINED" in reply["commandResponse"]
    refused = site.zowe("console", "issue", "command", "$D PRT1", "--sysplex-system", "OTHER",
                        check=False)
    assert refused.returncode == 1 and "only system here is FANFOLD" in refused.stderr
    key = site.zowe("console", "issue", "command", "$D PRT1", "--key-only").stdout.strip()
    assert "STATUS=DRAINED" in site.zowe("console", "collect", "sync-responses", key).stdout
    refused = site.zowe("console", "issue", "command", "$S PRT1", token=site.token_for("bob"),
                        check=False)
    assert refused.returncode == 1 and "only an operator" in refused.stderr

"""The real Zowe CLI against the z/OSMF API. Each command costs a second, so each does much."""

import struct

import pytest

from harness import sanitizer, wait_for
from harness.web import JOBS, Site, deck

pytestmark = pytest.mark.skipif(bool(sanitizer()), reason="test_web_api.py has the same routes")


def test_submit_list_view_and_download(serve):
    site = Site(serve)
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


def test_modify_cancel_and_delete(serve):
    site = Site(serve, "JOBCLASS(A) QHELD=YES\nJOBCLASS(B) QHELD=YES")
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


def test_status_and_console(serve):
    site = Site(serve, "PRT1 DRIVER=1403,OUTDIR={outdir},START=NO")
    assert "Fanfold" in site.zowe("zosmf", "check", "status", "--base-path", "/api", "--token-type",
                                  "LtpaToken2", "--token-value", site.token).stdout
    reply = site.zowe_data("console", "issue", "command", "$D PRT1", "--console-name", "C1",
                           "--solicited-keyword", "DRAINED", "--wait-to-collect", "1")
    assert reply["keywordDetected"] and "STATUS=DRAINED" in reply["commandResponse"]
    refused = site.zowe("console", "issue", "command", "$S PRT1", token=site.token_for("bob"),
                        check=False)
    assert refused.returncode == 1 and "only an operator" in refused.stderr

"""The HTTP server's answers: records, uploads, previews, the queue and metrics."""

import http.client
import pathlib
import struct

import pytest

from harness import listing, pdf, sanitizer, wait_for
from harness.web import CONSOLE, JOBS, Site, deck


def test_records_by_range_mode_and_code_page(serve):
    site = Site(serve)
    cards = [text.ljust(10).encode("cp500") for text in ["1ONE", " [TWO]", "0THREE"]]
    job = site.upload(b"".join(cards), "class=H&jobname=R&recfm=FBA&lrecl=10&encoding=037")
    path = f"{JOBS}/R/{job}/files/1/records"
    assert site.ask(f"{path}?fileEncoding=IBM-500").data == b"1ONE\n [TWO]\n0THREE\n"
    assert site.ask(f"{path}?mode=binary").data == b"".join(cards)
    for span, wanted in [("1-2", cards[1:]), ("1,1", cards[1:2]), ("2-9", cards[2:]), ("7-9", [])]:
        answer = site.ask(f"{path}?mode=record", headers={"X-IBM-Record-Range": span})
        assert answer.data == b"".join(struct.pack(">I", 10) + card for card in wanted)

    def reason(path, *arguments, **options):
        return site.ask(path, *arguments, status=400, **options).json["reason"]

    assert reason(path, headers={"X-IBM-Record-Range": "2-1"}) == 11
    assert reason(f"{path}?fileEncoding=NONESUCH") == 14
    assert reason(f"{JOBS}/R/{job}/files/9/records") == 12
    assert reason(f"{JOBS}?max-jobs=0") == 4
    assert reason(f"{JOBS}/R/{job}", "PUT", {"class": "A,PRIORITY=1"}) == 6
    assert reason(f"{JOBS}/R/{job}", "PUT", "{") == 6
    assert reason(JOBS, "PUT", "NO JOB HERE\n") == 13
    assert reason(JOBS, "PUT", deck() + deck("LONG", "X" * 81)) == 9
    assert reason(JOBS, "PUT", deck(), {"X-IBM-Intrdr-Mode": "TAPE"}) == 1
    assert site.ask(f"{JOBS}/OTHER/{job}", status=400).json["message"] == \
        f"No job found for reference: 'OTHER({job})'"
    assert len(site.server.status()["jobs"]) == 1


@pytest.mark.parametrize("mode, body", [
    ("TEXT", ("\ufeff" + deck("COPY", "é" * 80).replace("\n", "\r\n").rstrip()).encode()),
    ("BINARY", "".join(c.ljust(80) for c in deck("COPY", "é" * 80).splitlines()).encode("cp037"))],
    ids=["text", "binary"])
def test_a_deck_as_users_save_it(serve, mode, body):
    site = Site(serve)
    job = site.ask(JOBS, "PUT", body, {"X-IBM-Intrdr-Mode": mode}, status=201).json
    path = f"{JOBS}/COPY/{job['jobid']}"
    wait_for(lambda: site.ask(path).json["retcode"] == "CC 0000", site.server.log)
    assert site.ask(f"{path}/files/SYSUT2/records").data.decode() == "é" * 80 + "\n"
    steps = site.ask(f"{JOBS}/{job['job-correlator']}?step-data=Y").json["step-data"]
    assert [step["program-name"] for step in steps] == ["IEBGENER"]


def test_changes_are_operator_commands(serve):
    site = Site(serve, "JOBCLASS(A) QHELD=YES\nJOBCLASS(B) QHELD=YES")
    job = site.ask(JOBS, "PUT", deck("A#$@"), {"X-IBM-JCL-Symbol-X": "1"}, status=201).json["jobid"]
    path = f"{JOBS}/A#$@/{job}"
    for body, shown in [({"request": "hold"}, "HOLD=JOB"), ({"request": "release"}, "HOLD=NONE"),
                        ({"class": "B"}, "CLASS=B"), ({"request": "cancel"}, "STATUS=OUTPUT")]:
        assert site.ask(path, "PUT", body).json["status"] == "0"
        reply = site.ask("/zosmf/restconsoles/consoles/C", "PUT", {"cmd": f"$D {job}"}).json
        assert shown in reply["cmd-response"]
    assert site.ask(f"{path}?exec-data=Y").json["exec-system"] == "FANFOLD"
    site.ask(path, "DELETE")
    assert site.server.job(job) is None


def test_a_reply_is_collected_once_and_only_by_its_user(serve):
    site = Site(serve)
    answer = site.ask(CONSOLE, "PUT", {"cmd": "$HELP", "async": "Y"}).json
    assert "cmd-response" not in answer and answer["cmd-response-url"].endswith(
        f"{site.port}{CONSOLE}/solmsgs/{answer['cmd-response-key']}")
    whole = site.ask(CONSOLE, "PUT", {"cmd": "$HELP"}).json["cmd-response"]
    assert whole and [site.ask(answer["cmd-response-uri"], token=token).json["cmd-response"]
                      for token in (site.token_for("bob"), ..., ...)] == ["", whole, ""]


def test_a_large_file_streams_in_and_out(serve):
    site = Site(serve)
    piece = listing(20000).encode()
    job = site.upload(iter([piece] * 50), "class=H&jobname=BIG")
    assert site.ask(f"{JOBS}/BIG/{job}/files/1/records").data == piece * 50
    text = f"/api/jobs/{job}/datasets/1"
    assert site.ask(f"{text}/lines?from=2999997&count=2").json == {
        "total": 3000000, "lines": ["\fPAGE-20000", "LINE 2 OF THE REPORT"]}
    assert site.ask(f"{text}/search?text=page-19999&from=60000").json == {"line": 119994}
    status = pathlib.Path(f"/proc/{site.server.process.pid}/status").read_text()
    assert sanitizer() or int(status.split("VmHWM:")[1].split()[0]) < 48 * 1024

    left = site.connect()
    left.request("GET", f"{JOBS}/BIG/{job}/files/1/records",
                 headers={"Authorization": f"Bearer {site.token}"})
    left.getresponse().read(10)
    left.close()

    largest = max((site.server.spool / "store").rglob("*"), key=lambda path: path.stat().st_size)
    with open(largest, "r+b") as file:
        file.seek(5_000_000)
        file.write(b"damage")
    with pytest.raises(http.client.IncompleteRead):
        site.ask(f"{JOBS}/BIG/{job}/files/1/records")


def test_an_upload_that_is_too_large_or_breaks_off_leaves_no_job(serve):
    site = Site(serve, "SPOOLDEF JOBSIZE=1M")
    large = listing(40000).encode()
    for body in [large, iter([large])]:
        site.ask("/api/jobs", "POST", body, status=413)
    site.ask(JOBS, "PUT", iter([deck().encode(), large]), status=413)
    assert "COPIES" in site.ask("/api/jobs?copies=0", "POST", "X\n", status=400).json["message"]

    connection = site.connect()
    connection.request("POST", "/api/jobs", large[:500000],
                       {"Authorization": f"Bearer {site.token}", "Content-Length": "600000"})
    wait_for(lambda: site.server.status()["jobs"])
    connection.close()
    wait_for(lambda: not site.server.status()["jobs"])


@pytest.mark.parametrize("printer, query", [
    ("DRIVER=1403,FCB=8,INDEX=9,SPACE=DOUBLE", ""), ("DRIVER=3800,CHARS=GT15", "&linect=2"),
    ("DRIVER=3800", ""), ("DRIVER=1403,PAPER=BLUEBAR", "&chars=GT15")])
def test_the_preview_is_what_its_printer_prints(serve, tmp_path, printer, query):
    site = Site(serve, "PRT1 DRIVER=1403,CLASS=A,START=NO\n"
                       f"PRT2 {printer},CLASS=H,OUTDIR={{outdir}},SEP=NO")
    job = site.upload(listing(3).encode("cp037").replace(b"\x25", b"\x15"), f"class=H{query}")
    answer = site.ask(f"/api/jobs/{job}/datasets/1/pdf")
    assert answer.getheader("Fanfold-Printer") == "PRT2"
    preview = tmp_path / "preview.pdf"
    preview.write_bytes(answer.data)
    site.server.run("release", job)
    printed = site.server.wait_for_pdf(job)
    assert "PAGE-3" in "".join(pdf.texts(preview)) and pdf.words(preview) == pdf.words(printed)
    assert pdf.image(preview).tobytes() == pdf.image(printed).tobytes()


def test_a_preview_of_a_part_and_one_that_fails(serve, tmp_path):
    site = Site(serve)
    answer = site.ask(f"/api/jobs/{site.upload(listing(3))}/datasets/1/pdf?records=4")
    (tmp_path / "preview.pdf").write_bytes(answer.data)
    assert pdf.page_count(tmp_path / "preview.pdf") == 2 and not answer.getheader("Fanfold-Printer")
    job = site.upload(listing(1), "class=H&fcb=NONESUCH")
    assert "NONESUCH" in site.ask(f"/api/jobs/{job}/datasets/1/pdf", status=400).json["message"]


def test_the_text_view_marks_pages_and_overprints(serve):
    site = Site(serve)
    for query, data in [("cc=asa", "1A\n+B\n1C\n"),
                        ("recfm=FM&lrecl=2&encoding=037", b"\x01\xc1\x89\xc2\x09\xc3")]:
        job = site.upload(data, f"class=H&{query}")
        assert site.ask(f"/api/jobs/{job}/datasets/1/lines?from=1").json["lines"] == ["\rB", "\fC"]


def test_a_jobs_text_is_no_terminal_escape(serve):
    site = Site(serve)
    job = site.upload("A\x1b[2J\tB\n\fC\n", "class=H&jobname=ESC&cc=none&recfm=text")
    assert site.ask(f"{JOBS}/ESC/{job}/files/1/records").data.decode() == "A\ufffd[2J\tB\n\fC\n"


def test_the_queue_is_filtered_and_paged(serve):
    site = Site(serve)
    ids = [site.upload("X\n", f"class={'HB'[n % 2]}&jobname=N{n}") for n in range(60)][::-1]

    def listed(query):
        return [job["id"] for job in site.ask(f"/api/jobs?{query}").json["jobs"]]

    first = site.ask("/api/jobs").json
    assert first["more"] and listed("") + listed(f"before={first['jobs'][-1]['key']}") == ids
    assert listed("class=b") == listed("show=waiting") == ids[::2]
    assert listed("show=held") == ids[1::2]
    assert listed("text=n59") == listed(f"text={ids[0]}") == ids[:1]
    assert listed("text=n?9") == ids[:50:10] and listed("text=n_9") == []
    assert len(site.ask(f"{JOBS}?prefix=N1*&max-jobs=7").json) == 7


def test_the_printers_the_log_and_word_of_changes(serve):
    site = Site(serve, "PRT1 DRIVER=1403,OUTDIR={outdir},START=NO")
    assert [(each["name"], each["state"]) for each in site.ask("/api/printers").json] == [
        ("PRT1", "DRAINED")]
    before = site.ask("/api/changes").json
    site.ask("/api/command", "POST", {"command": "$S PRT1"})
    assert site.ask(f"/api/changes?seen={before['seen']}").json["printers"] > before["printers"]
    wait_for(lambda: site.ask("/api/log/search?text=$s+prt1&last=yes").json["line"] >= 0)
    assert any("$S PRT1" in line for line in site.ask("/api/log/lines").json["lines"])
    assert "Max-Age=0" in site.ask("/api/session", "DELETE").getheader("Set-Cookie")
    site.ask("/api/session", "HEAD", status=405)


def test_metrics_and_usage_count_what_printed(serve):
    site = Site(serve, "PRT1 DRIVER=1403,OUTDIR={outdir},SEP=NO")
    site.upload("X\n")
    for pages, total in [(3, 3), (4, 7)]:
        site.server.wait_for_purge(site.upload(listing(pages), "", token=site.token_for("ann")))
        lines = site.ask("/metrics").data.decode().splitlines()
        assert f'fanfold_pages_printed_total{{printer="PRT1"}} {total}' in lines
    assert 'fanfold_jobs{state="OUTPUT"} 1' in lines
    assert 'fanfold_printer_state{printer="PRT1",state="DRAINED"} 0' in lines
    for by, name in [("printer", "PRT1"), ("owner", "ann")]:
        days = site.ask(f"/api/usage?by={by}&days=2").json
        assert sum(day["pages"].get(name, 0) for day in days) == 7

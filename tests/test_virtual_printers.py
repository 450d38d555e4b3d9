"""The device of the 1403 and 3800: its files, its paper path, and what a crash leaves."""

import datetime
import os
import re
import resource
import shutil

import pytest

from harness import drawing, fanfold, listing, pdf, run, wait_for

PRINTER = "PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},SEP=NO"
PACED = PRINTER + ",PPM=900,CKPTPAGE=2"


def numbered(first, last):
    return [f"PAGE-{page}" for page in range(first, last + 1)]


def files(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def wait_for_page(server, page):
    wait_for(lambda: (server.printer()["page"] or 0) >= page, server.log)


def crash_in_mid_job(server, pages=600):
    """Leaves a part file with some pages in it, and gives the job's id and that file."""
    job = server.submit("--jobname", "LONG", input=listing(pages))
    wait_for(lambda: any(part.read_bytes().count(b"\n%=") > 10
                         for part in server.outdir.glob(".*.part")), server.log)
    server.kill()
    (part,) = server.outdir.iterdir()
    assert re.fullmatch(r"\.fanfold-[\w-]+\.part", part.name)
    return job, part


def test_metadata_and_a_bookmark_for_each_copy_of_each_data_set(serve, tmp_path):
    server = serve(PRINTER)
    for name, pages in ("first", 2), ("second", 1):
        (tmp_path / name).write_text(listing(pages))
    job = server.submit("--jobname", "PAY", "--title", "Löhne (März)", "--copies", "2",
                        tmp_path / "first", tmp_path / "second")
    owner = run("id", "-un").stdout.strip()
    path = server.wait_for_pdf(job)
    pdf.check(path)
    facts = dict(re.findall(r"^(\w+): +(.*)", run("pdfinfo", path).stdout, re.MULTILINE))
    assert (facts["Title"], facts["Author"], facts["Subject"]) == (
        "Löhne (März)", owner, f"PAY {job}")
    marks = drawing.outline(path)
    assert [page for _, page, _ in marks] == [1, 3, 5, 6]
    assert [title for title, _, _ in marks[:3]] == [
        "SYSPRINT FIRST", "SYSPRINT FIRST (copy 2)", "SYSPRINT SECOND"]
    server.wait_for_log(f"wrote {server.outdir}/PAY.{job}.1.pdf (6 pages)")
    assert str(server.spool).encode() not in path.read_bytes()


@pytest.mark.parametrize("media, size", [("letter", (792, 612)), ("a4", (841.89, 595.28))])
def test_media_scales_the_whole_form_onto_the_sheet(tmp_path, media, size):
    out = tmp_path / "out.pdf"
    fanfold("print", "-", "--cc", "none", "--media", media, "-o", out,
            input="A" + " " * 130 + "Z\n" + "\n" * 64 + "END\n")
    assert pdf.sizes(out) == [pytest.approx(size, abs=0.3)]
    words = {word.text: word for word in pdf.words(out)[0]}
    scale = min((size[0] - 36) / 1071, (size[1] - 36) / 792)
    assert words["Z"].right - words["A"].left == pytest.approx(13.2 * 72 * scale, abs=0.5)
    assert words["A"].top >= 17 and words["END"].bottom <= size[1] - 17


def test_a_character_that_no_font_has_is_reported(tmp_path):
    result = fanfold("print", "-", "-o", tmp_path / "out.pdf", input="naïve Ωμέγα Жук ╬ \u0378\n")
    assert "no installed font has U+0378," in result.stderr
    assert pdf.texts(tmp_path / "out.pdf")[0].split() == ["naïve", "Ωμέγα", "Жук", "╬", "\u0378"]


def test_outname_fills_in_fields_and_a_jobs_text_is_never_a_path(serve):
    server = serve(PRINTER + ",OUTNAME='{class}/{programmer}/{Room}-{originid}-{system}-{date}'")
    days = {datetime.date.today()}
    server.wait_for_purge(server.submit("--programmer", "../../Ærø x", "--room", ".hid{n}",
                                        "--originid", "JOB777", "--system", "MVS/1",
                                        input=listing(1)))
    days.add(datetime.date.today())
    assert files(server.outdir) in [[f"A/______Ærø_x/_hid_n_-JOB777-MVS_1-{day}.pdf"]
                                    for day in days]


def test_the_longest_texts_still_make_a_file_name(serve):
    server = serve(PRINTER + ",OUTNAME='{title}.{title}.{title}.{title}.{title}.pdf'")
    server.wait_for_purge(server.submit("--title", "ж" * 120, input=listing(1)))
    (path,) = server.pdfs()
    assert path.name == ".".join(["ж" * 21] * 5) + ".pdf"


@pytest.mark.parametrize("template, reason", [
    ("{jobnam}.pdf", "{jobnam} is none of {jobname}"), ("{jobname.pdf", "a { has no }"),
    ("../{jobname}.pdf", "expected a relative file name"), ("{title}" * 29, "it is too long")])
def test_a_bad_outname_is_refused_with_its_line(tmp_path, template, reason):
    (tmp_path / "config").write_text(f"\nPRT1 DRIVER=1403,OUTNAME='{template}'\n")
    result = fanfold("serve", "--spool", tmp_path / "spool", "--config", tmp_path / "config",
                     check=False)
    assert result.returncode == 1 and reason in result.stderr and "config:2" in result.stderr


def test_every_field_that_outname_takes_is_filled_in(serve):
    server = serve(PRINTER)
    refusal = server.run("console", "$ADD PRT2,DRIVER=1403,OUTNAME='{x}'", check=False)
    fields = set(re.findall(r"{\w\w+}|{n}", refusal.stdout + refusal.stderr))
    assert len(fields) == 18
    server = serve(f"{PRINTER},OUTNAME='{''.join(fields)}'")
    server.wait_for_purge(server.submit(input=listing(1)))
    (path,) = server.pdfs()
    assert "{" not in path.name


def test_no_file_is_replaced(serve):
    server = serve(PRINTER + ",OUTNAME=report.pdf")
    (server.outdir / "report.pdf").write_text("mine")
    (server.outdir / "report.2.pdf").symlink_to("nowhere")
    for label in "ONE", "TWO":
        server.wait_for_purge(server.submit(input=listing(1, label)))
    assert (server.outdir / "report.pdf").read_text() == "mine"
    assert [pdf.labels(server.outdir / f"report.{n}.pdf") for n in (3, 4)] == [["ONE-1"], ["TWO-1"]]


def test_pages_stay_in_the_path_until_others_push_them_out(serve):
    server = serve(PRINTER + ",PAPERPATH=4,NPRO=0")
    first = server.submit(input=listing(6))
    wait_for_page(server, 6)
    assert server.job(first) and not server.pdfs()
    second = server.submit(input=listing(4, "NEXT"))
    assert pdf.labels(server.wait_for_pdf(first)) == numbered(1, 6)
    assert server.job(second) and not server.pdfs(second)
    server.console("$P PRT1")
    assert pdf.page_count(server.wait_for_pdf(second)) == 4


@pytest.mark.parametrize("drill, reason", [("JAM", "paper jam"), ("PAPEROUT", "out of paper")])
def test_after_a_drill_each_page_is_there_once(serve, drill, reason):
    server = serve(PRINTER + ",PAPERPATH=4,NPRO=0")
    first = server.submit(input=listing(10))
    wait_for_page(server, 10)
    server.console(f"$T PRT1,DRILL={drill}")
    server.wait_for_state("INTERVENTION")
    server.wait_for_log(reason)
    wait_for(lambda: server.printer()["page"] == (6 if drill == "JAM" else 10), server.log)
    server.submit(input=listing(4, "NEXT"))
    assert not server.pdfs()
    server.console("$S PRT1")
    assert pdf.labels(server.wait_for_pdf(first)) == numbered(1, 10)


@pytest.mark.parametrize("moved", [False, True])
def test_a_crash_continues_the_same_file(serve, moved):
    server = serve(PACED + ",PAPERPATH=3")
    job, part = crash_in_mid_job(server)
    inode = part.stat().st_ino
    with open(part, "ab") as file:
        file.write(b"9 0 obj\n<</Length 99999>>stream\n" + bytes(5000))
    server.configure(PRINTER.replace("{outdir}", "{folder}/new") if moved else PRINTER)
    server.start().wait_for_purge(job)
    (path,) = server.outdir.iterdir()
    pdf.check(path)
    assert (path.name, path.stat().st_ino) == (f"LONG.{job}.1.pdf", inode)
    assert pdf.labels(path) == numbered(1, 600)
    assert drawing.outline(path) == [("SYSPRINT", 1, [])]


@pytest.mark.parametrize("harm", [os.unlink, lambda part: os.truncate(part, 100)])
def test_a_part_file_that_has_lost_pages_is_printed_again(serve, harm):
    server = serve(PACED)
    job, part = crash_in_mid_job(server)
    harm(part)
    server.configure(PRINTER)
    server.start().wait_for_purge(job)
    assert pdf.labels(server.outdir / f"LONG.{job}.1.pdf") == numbered(1, 600)


@pytest.mark.parametrize("harm", [shutil.rmtree, lambda folder: folder.rename(f"{folder}.old")])
def test_a_folder_that_goes_under_a_running_printer_loses_nothing(serve, tmp_path, harm):
    server = serve(PRINTER + ",PAPERPATH=2,NPRO=0")
    (tmp_path / "report").write_text(listing(3))
    job = server.submit("--jobname", "LONG", tmp_path / "report", tmp_path / "report")
    wait_for(lambda: (server.printer()["page"], server.printer()["pages_in_path"]) == (3, 2)
             and "COMPLETE" in server.run("accounting").stdout, server.log)
    harm(server.outdir)
    server.console("$T PRT1,NPRO=1")
    server.wait_for_purge(job)
    assert pdf.labels(server.outdir / f"LONG.{job}.1.pdf") == numbered(1, 3) * 2


def test_a_file_that_could_not_be_named_and_is_then_removed_is_printed_again(serve):
    server = serve(PRINTER + ",OUTNAME='reports/{jobid}.pdf'")
    (server.outdir / "reports").touch()
    job = server.submit(input=listing(3))
    server.wait_for_log(f"{server.outdir}/reports")
    server.stop()
    shutil.rmtree(server.outdir)
    server.start().wait_for_purge(job)
    assert pdf.labels(server.outdir / "reports" / f"{job}.pdf") == numbered(1, 3)


def test_an_orphan_that_could_not_be_closed_and_is_then_removed_is_printed_again(serve):
    outname = ",OUTNAME='reports/{jobid}.pdf'"
    server = serve(PACED + outname)
    job, part = crash_in_mid_job(server)
    (server.outdir / "reports").touch()
    server.configure(PRINTER.replace("CLASS=A", "CLASS=B") + outname)
    server.start().wait_for_log("cannot close")
    part.unlink()
    (server.outdir / "reports").unlink()
    server.console("$T PRT1,CLASS=A")
    server.wait_for_purge(job)
    assert pdf.labels(server.outdir / "reports" / f"{job}.pdf") == numbered(1, 600)


@pytest.mark.parametrize("interrupted", [False, True])
def test_no_line_is_left_out_when_pages_have_grown_since_the_checkpoint(serve, interrupted):
    server = serve(PRINTER + ",PPM=600")
    lines = numbered(1, 6000)
    job = server.submit("--cc", "asa", input="".join(f" {line}\n" for line in lines))
    wait_for_page(server, 6)
    if interrupted:
        server.console(f"$H {job}")
        server.console("$I PRT1")
        server.console("$P PRT1")
        server.wait_for_state("DRAINED")
    server.stop()
    server.configure(PRINTER + ",FCB=8")
    server.start().console(f"$A {job}", check=False)
    server.wait_for_purge(job)
    printed = " ".join(run("pdftotext", path, "-").stdout for path in server.pdfs())
    assert set(re.findall(r"PAGE-\d+", printed)) == set(lines)


def test_an_orphan_is_closed_and_its_job_can_still_go_on(serve):
    other = serve(PACED)
    _, foreign = crash_in_mid_job(other)
    server = serve(PACED)
    job, _ = crash_in_mid_job(server)
    shutil.copy(foreign, server.outdir)
    server.configure(PRINTER.replace("CLASS=A", "CLASS=B"))
    server.start().wait_for_log("did not come back")
    closed = server.outdir / f"LONG.{job}.1.incomplete.pdf"
    pdf.check(closed)
    server.console("$T PRT1,CLASS=A")
    server.wait_for_purge(job)
    assert files(server.outdir) == [foreign.name, closed.name, f"LONG.{job}.1.pdf"]
    assert pdf.labels(closed) + pdf.labels(server.outdir / f"LONG.{job}.1.pdf") == numbered(1, 600)
    assert not list(server.spool.rglob("*.closed"))


def test_a_file_that_cannot_grow_stops_the_printer_until_it_can(serve):
    server = serve(PRINTER + ",CKPTPAGE=5")
    fss = wait_for(lambda: server.printer()["fss_pid"])
    server.wait_for_state("INACTIVE")
    _, unlimited = resource.prlimit(fss, resource.RLIMIT_FSIZE)
    resource.prlimit(fss, resource.RLIMIT_FSIZE, (100_000, unlimited))
    job = server.submit(input=listing(2000))
    server.wait_for_log(f"{server.outdir}: cannot write the PDF: File too large")
    assert server.job(job) and not server.pdfs()
    resource.prlimit(fss, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    assert pdf.labels(server.wait_for_pdf(job)) == numbered(1, 2000)

"""fanfold print as a command: where the PDF goes, what is left behind, and wrong usage."""

import os
import pty
import re
import signal
import subprocess

import pytest

from harness import FANFOLD, afp, fanfold, listing, pdf, run, wait_for


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with report.txt in it. Nothing may be left in TMPDIR."""
    for name in ("work", "scratch"):
        (tmp_path / name).mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "scratch"))
    monkeypatch.chdir(tmp_path / "work")
    (tmp_path / "work" / "report.txt").write_text(listing(2))
    yield tmp_path / "work"
    wait_for(lambda: not os.listdir(tmp_path / "scratch"), "the private spool to go")


def test_a_name_of_its_own_choosing_never_replaces_a_file(folder):
    fanfold("print", "report.txt")
    result = fanfold("print", "report.txt")
    assert "wrote report.2.pdf (2 pages)" in result.stderr
    assert sorted(os.listdir()) == ["report.2.pdf", "report.pdf", "report.txt"]


def test_it_says_one_line_and_replaces_what_it_was_told_to(folder):
    (folder / "out.pdf").write_text("old")
    result = fanfold("print", "report.txt", "-o", "out.pdf")
    assert result.stdout == "" and result.stderr.count("\n") == 1
    assert pdf.labels("out.pdf") == ["PAGE-1", "PAGE-2"]


def test_from_a_pipe_to_a_pipe(folder):
    result = fanfold("print", "-", "-o", "-", input=listing(3), binary=True)
    (folder / "piped.pdf").write_bytes(result.stdout)
    assert pdf.labels("piped.pdf") == ["PAGE-1", "PAGE-2", "PAGE-3"]


def test_line_data_and_afp_make_one_pdf(folder):
    (folder / "form.afp").write_bytes(afp.duplex_document(2, "FORM"))
    fanfold("print", "report.txt", "form.afp", "-o", "both.pdf")
    assert pdf.labels("both.pdf") == ["PAGE-1", "PAGE-2", "FORM-1", "FORM-2"]


def test_any_driver_prints(folder):
    fanfold("print", "report.txt", "--driver", "example", "--param", "OUTDIR=.")
    (printed,) = folder.glob("*JOB*")
    assert re.findall(r"PAGE-\d", printed.read_text()) == ["PAGE-1", "PAGE-2"]


def test_a_form_comes_from_the_configuration(folder):
    (folder / "site.conf").write_text("LPD LISTEN=1\nFORM(SLIP) FORMSIZE=(9.5,5.5)\n")
    fanfold("print", "report.txt", "--config", "site.conf", "--forms", "slip", "-o", "out.pdf")
    assert pdf.sizes("out.pdf")[0] == (9.5 * 72, 5.5 * 72)


@pytest.mark.parametrize("text, forms", [
    ("FORM(TINY) CHARS=GT15", "TINY"),
    ("FORM(TINY) CHARS=GT15\nPRINTDEF FORMS=TINY", None),
    ("PRINTDEF PAGEDEF=V06683", None),
])
def test_a_configuration_can_ask_for_the_3800(folder, text, forms):
    (folder / "site.conf").write_text(text)
    options = ["report.txt", "--config", "site.conf", *(["--forms", forms] if forms else [])]
    fanfold("print", *options, "-o", "chosen.pdf")
    fanfold("print", *options, "-o", "named.pdf", "--printer", "3800")
    assert pdf.words("chosen.pdf") == pdf.words("named.pdf")


def test_a_fault_names_the_file_that_has_it(folder):
    document = afp.duplex_document(2, "FORM")
    (folder / "odd.txt").write_text("one\x01\n")
    (folder / "cut.afp").write_bytes(document[:document.rindex(b"\xd3\xa9\xaf") - 3])
    result = fanfold("print", "report.txt", "odd.txt", "cut.afp", "report.txt", check=False)
    assert "fanfold: odd.txt: 1 control character" in result.stderr
    assert re.search(r"fanfold: cut.afp: record \d+ \(BPG\)", result.stderr)


def test_a_server_names_the_data_set_that_has_a_fault(folder, serve):
    (folder / "odd.txt").write_text("one\x01\n")
    server = serve("PRT1 DRIVER=1403")
    server.submit(folder / "report.txt", folder / "odd.txt")
    server.wait_for_log("SYSPRINT (D0000002): 1 control character")


@pytest.mark.parametrize("closing", ["<&-", ">&-", "2>&-", "<&- >&- 2>&-"])
def test_it_needs_no_standard_streams(folder, closing):
    run("sh", "-c", f'"$0" print report.txt -o out.pdf {closing}', FANFOLD)
    assert pdf.labels("out.pdf") == ["PAGE-1", "PAGE-2"]


def test_a_misspelt_library_is_pointed_out(folder):
    assert "afplb is no folder" in fanfold("print", "report.txt", "--resources", "afplb").stderr


@pytest.mark.parametrize("arguments, status, message", [
    (["missing.txt"], 1, "cannot open missing.txt"),
    (["report.txt", "."], 1, "is a folder"),
    (["report.txt", "/dev/null"], 1, "empty"),
    (["report.txt", "--fcb", "NONE"], 1, "report.txt: unknown FCB NONE"),
    (["report.txt", "-o", "report.txt"], 1, "one of the files to print"),
    (["report.txt", "-o", "no/such.pdf"], 1, "cannot write no/such.pdf"),
    (["report.txt", "-o", "/dev/full"], 1, "No space left"),
    (["report.txt", "--param", "PMM=3"], 1, "did you mean PPM"),
    (["report.txt", "--param", "PPM"], 2, "PPM: expected KEY=VALUE"),
    (["report.txt", "--param", "outname=x"], 2, "-o says where"),
    (["report.txt", "--param", "OUTDIR=."], 2, "-o says where"),
    (["report.txt", "--param", "START=NO"], 2, "wait for an operator"),
    (["report.txt", "--param", "SETUP=HALT", "--forms", "RED"], 2, "wait for an operator"),
    (["report.txt", "--encoding", "klingon"], 1, "klingon"),
    (["report.txt", "--copies", "0"], 2, "from 1 to 255"),
    (["report.txt", "--hold", "yes"], 2, "fanfold submit"),
    (["report.txt", "--nonsense"], 2, "--nonsense"),
    (["report.txt", "--copes=2"], 2, "did you mean --copies?"),
    (["report.txt", "--separator"], 2, "did you mean --separators?"),
    (["report.txt", "--duplex"], 2, "expected NO|NORMAL|TUMBLE"),
    (["report.txt", "-o", "page.png"], 1, "would be a PDF"),
    (["report.txt", "--driver", "example", "-o", "a.pdf"], 2, "not both"),
    (["report.txt", "--driver", "./none.so"], 1, "none.so"),
    ([], 2, "FILE"),
])
def test_a_failure_says_why_and_leaves_nothing(folder, arguments, status, message):
    result = fanfold("print", *arguments, check=False)
    assert result.returncode == status and message in result.stderr
    assert os.listdir() == ["report.txt"]
    assert (folder / "report.txt").read_text() == listing(2)


def test_a_terminal_gets_a_progress_bar_and_a_kill_leaves_nothing(folder):
    (folder / "report.txt").write_text(listing(2000))
    terminal, its_end = pty.openpty()
    with subprocess.Popen([FANFOLD, "print", "report.txt", "--param", "PPM=600"],
                          stderr=its_end) as process:
        os.close(its_end)
        shown = b""
        while not re.search(rb"Printing +\[[# ]+\] +\d+% +[1-9]\d* pages", shown):
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGKILL)
    wait_for(lambda: os.listdir() == ["report.txt"], os.listdir)
    os.close(terminal)


def test_every_command_has_help():
    commands = re.findall(r"^  ([a-z-]+) ", fanfold("--help").stdout, re.MULTILINE)
    assert {"print", "serve", "submit", "status", "browse", "console"} <= set(commands)
    for command in commands:
        assert f"fanfold {command} " in fanfold(command, "--help").stdout
    assert "did you mean print" in fanfold("pirnt", check=False).stderr
    assert "use `fanfold print`" in fanfold(__file__, check=False).stderr
    assert re.search(r"--output=.*--address=.*detected", fanfold("print", "--help").stdout, re.S)


def test_a_stray_byte_in_the_configuration_spoils_nothing_else(folder):
    (folder / "site.conf").write_bytes(b"# \xe9\n" + "PRINTDEF TITLE=Caf\u00e9".encode())
    fanfold("print", "report.txt", "--config", "site.conf", "-o", "out.pdf")
    assert "Caf\u00e9" in run("pdfinfo", "out.pdf").stdout

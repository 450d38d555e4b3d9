"""The manual's examples work, and its links lead somewhere."""

import contextlib
import functools
import os
import re
import textwrap

import pytest

from harness import BUILD, FANFOLD, ROOT, compile_c, fanfold, free_port, pdf, run
from harness.senders import SocketPrinter

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PRINTER = "PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},SEP=NO\n"
STATEMENT = r"(PRT\d|OUTCLASS|FORM\(|SPOOLDEF|PRINTDEF|ACCESS|JESSPOOL|RETAIN)"


def blocks(page, language=r"\w*"):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [text for kind, text in found if re.fullmatch(language, kind)]


@functools.cache
def help_of(command):
    return fanfold(command, "--help").stdout


@pytest.mark.parametrize("page", ["README.md", "docs/printing.md"])
def test_the_commands_of_the_first_pages_run(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    script = "".join(blocks(ROOT / page, "sh")).replace("tools/run", "fanfold")
    script = script.replace("tools/test\n", "")
    script = re.sub(r"&( +#.*)?\n", "&\ntrap 'kill $!; wait' EXIT\n"
                    "until fanfold status; do kill -0 $!; done\n", script)
    script += "until fanfold status | grep -q 'No jobs'; do kill -0 $!; done\n"
    env = os.environ | {"PATH": f"{FANFOLD.parent}:{os.environ['PATH']}"}
    run("bash", "-ec", script, cwd=tmp_path, env=env)

    printed = list(tmp_path.glob("*.pdf")) + list(tmp_path.glob("pdf/*.pdf"))
    assert len(printed) == script.count("fanfold print") + script.count("fanfold submit")
    for path in printed:
        assert "TOTAL FOUNDRY" in "".join(pdf.texts(path)), path


def test_every_other_command_has_the_options_shown():
    """Most of them name printers and hosts that a test has not got."""
    lines = [match for page in PAGES
             for match in re.findall(r"(?:^|`|\$\(|^    )fanfold ([a-z-]+)( [^`|#\n]*)",
                                     page.read_text(), re.MULTILINE) if match[0][0] != "-"]
    assert len(lines) > 30
    for command, rest in lines:
        for option in re.findall(r"(?<= )--(?!help)[a-z-]+", rest):
            assert re.search(rf"{option}\b", help_of(command)), f"fanfold {command} {option}"


@pytest.mark.parametrize("page", ["configuration.md", "operating.md", "pdf.md"])
def test_the_configurations_start_a_server(page, serve):
    examples = [text for text in blocks(ROOT / "docs" / page, "")
                if re.search(f"^{STATEMENT}", text, re.MULTILINE)]
    assert examples
    for text in examples:
        server = serve(text.replace("/srv/print", "{outdir}"))
        names = [printer["name"] for printer in server.status()["printers"]]
        assert names == re.findall(r"^PRT\d", text, re.MULTILINE)


def indented(page, pattern):
    """The page's indented examples that start with the pattern."""
    found = re.findall(r"(?<=\n\n)(?:    .*\n)+", (ROOT / "docs" / page).read_text())
    return [textwrap.dedent(text) for text in found if re.match(f"    (?:{pattern})", text)]


def test_the_examples_of_jcl_run(serve, tmp_path):
    (config,), (session,) = indented("jcl.md", "PROGRAMS"), indented("jcl.md", r"\$ cat")
    server = serve(re.sub(r"/(srv|usr)/[\w/]+", "{folder}", config) + PRINTER)
    _, deck, command, _ = re.split(r"^\$ (?:cat .*\n)?", session, flags=re.MULTILINE)
    command, _, said = command.splitlines()
    (tmp_path / "hello.jcl").write_text(deck)
    result = server.run(*command.split()[1:], cwd=tmp_path)
    job = result.stdout.strip()
    assert result.stderr.strip() == said.replace("JOB00042", job)
    assert [text.strip() for text in pdf.texts(server.wait_for_pdf(job))] == ["HELLO, WORLD"] * 2


def test_the_examples_of_connecting_start_a_server(serve):
    """With addresses of the test's own in place of theirs."""
    *statements, side_file = indented("connecting.md", r"PRT\d|HERCULES|LPD|HOTFOLDER|#")
    with contextlib.closing(SocketPrinter(late=True)) as guest:
        config = re.sub(r"CONNECT=[^,\s]+", f"CONNECT={guest.address}", "".join(statements))
        config = re.sub(r"LISTEN=[^,\s]+", f"LISTEN={free_port()}", config)
        server = serve(re.sub(r"\w+\.example", "127.0.0.1", config).replace("/srv", "{folder}"))
        for name, text in ("report.txt.attrs", side_file), ("report.txt", "TEXT\n"):
            (server.folder / "new").write_text(text)
            (server.folder / "new").rename(server.folder / "in" / name)
        server.wait_for_log("HERCULES(DOS): waiting")
        server.wait_for_log("HOTFOLDER(IN): received report.txt")
        server.close()


def run_on(server, script):
    env = os.environ | {"PATH": f"{FANFOLD.parent}:{os.environ['PATH']}",
                        "FANFOLD_SPOOL": str(server.spool)}
    return run("bash", "-ec", script, cwd=server.outdir, env=env).stdout


def test_the_examples_of_the_writer_run(serve):
    server = serve("")
    for options in ["--class", "X"], ["--class", "Q"], ["--writer", "MAIL"]:
        server.submit("--jobname", "PAY", *options, input="TOTAL\n")
    script = blocks(ROOT / "docs/writer.md", "sh")[0]
    script = re.sub(r"^(fanfold writer)(?!.*--once)", r"\1 --once", script, flags=re.MULTILINE)
    (server.outdir / "mail").write_text('#!/bin/sh\necho "$2 $(cat)"\n')
    (server.outdir / "mail").chmod(0o755)
    assert run_on(server, f"PATH=$PWD:$PATH\n{script}").endswith(".1.txt\nPAY TOTAL\n")
    assert "TOTAL".encode("cp037") in (server.outdir / "tape.dat").read_bytes()
    assert not server.status()["jobs"]


def test_the_examples_of_the_api_and_of_tokens_run(serve, tmp_path):
    server = serve("OUTCLASS(A) OUTDISP=(HOLD,HOLD)")
    (tmp_path / "hello.c").write_text(
        "#include <fanfold/fanfold.h>\n#include <stdio.h>\nint main(void) {\n"
        "struct fanfold *client; struct fanfold_job *job; struct fanfold_sysout *sysout;\n"
        "struct fanfold_browse *browse; const struct fanfold_record *record;\n"
        + blocks(ROOT / "docs/api.md", "c")[0] + "}\n")
    assert run_on(server, compile_c(tmp_path / "hello.c", tmp_path / "hello")) == "HELLO\n"
    job, = server.status()["jobs"]
    run_on(server, blocks(ROOT / "docs/api.md", "sh")[1].replace("JOB00042", job["id"]))
    assert [(each["class"], each["state"]) for each in server.job(job["id"])["groups"]] == [
        ("B", "READY")]

    script = blocks(ROOT / "docs/web.md", "sh")[1]
    assert "laptop" in run_on(server, re.sub(r"--revoke \w+", "--revoke ann", script))
    assert "laptop" not in server.run("token", "--list").stdout


def test_the_first_driver_builds_and_loads(tmp_path):
    (tmp_path / "echo.c").write_text(blocks(ROOT / "docs/drivers.md", "c")[0])
    library = BUILD / "drivers/format"
    plugin = compile_c(tmp_path / "echo.c", tmp_path / "echo.so", "-shared", f"-L{library}",
                       f"-Wl,-rpath,{library}", "-lfanfold-format")
    assert "ECHO" in fanfold("drivers", plugin).stdout


def test_every_attribute_is_in_the_manual():
    table = help_of("submit").split("Attributes")[1].split("--keyword")[0]
    options = re.findall(r"--([a-z]+)=", table)
    text = (ROOT / "docs/printing.md").read_text()
    assert len(options) > 50
    for name in options:
        assert f"`{name.upper()}" in text or f"--{name}" in text


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w-]", "", each.lower().replace(" ", "-"))
                                  for each in headings], f"{page.name}: {target}#{anchor}"

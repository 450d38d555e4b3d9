"""What release 1 promised. Nothing under tests/release-1 may ever change.

Its spool has a held job with two data sets, and a job of 30 pages that PRT1 was printing when the
server was stopped, with its checkpoint and its half-written PDF. A checkpoint names its folder,
so that is given by way of /proc/self/cwd, which is right wherever the server runs."""

import re
import shutil
import tarfile

import pytest

from harness import BUILD, ROOT, compile_c, pdf, run, wait_for

RELEASE = ROOT / "tests" / "release-1"
BINARIES = {
    "libfanfold": BUILD / "lib/libfanfold.so.1",
    "libfanfold-format": BUILD / "drivers/format/libfanfold-format.so.1",
    "fanfold-fss": BUILD / "fss/fanfold-fss",
}


def exported(path):
    lines = run("nm", "-D", "--defined-only", path).stdout.splitlines()
    return {name for _, kind, name in map(str.split, lines) if kind == "T" and name[0] != "_"}


def build_on_old_headers(source, output, *flags):
    library = BUILD / "drivers/format"
    return compile_c(source, output, *flags, f"-L{library}", f"-Wl,-rpath,{library}",
                     "-lfanfold-format", include=RELEASE / "include")


@pytest.mark.parametrize("name", BINARIES)
def test_every_symbol_is_still_there_and_only_the_api_is_exported(name):
    headers = "".join(path.read_text() for path in ROOT.glob("include/fanfold/*.h"))
    symbols = exported(BINARIES[name])
    assert symbols >= set((RELEASE / f"{name}.symbols").read_text().split())
    assert symbols <= set(re.findall(r"(\w+)\(", headers))
    if name.startswith("lib"):
        assert f"soname: [{name}.so.1]" in run("readelf", "-d", BINARIES[name]).stdout


def members(body):
    """The names that a struct's declarations give."""
    for declaration in re.sub(r"struct {.*?}", "", body, flags=re.DOTALL).split(";"):
        called = re.search(r"\(\*(\w+)\)", declaration)
        plain = re.findall(r"(\w+)(?:\[.*?\])*\s*(?:,|$)", declaration)
        yield from [called[1]] if called else plain


def test_every_member_and_constant_keeps_its_place_and_value(tmp_path):
    headers = sorted(RELEASE.glob("include/fanfold/*.h"))
    text = re.sub(r"/\*.*?\*/", "", "".join(path.read_text() for path in headers), flags=re.DOTALL)
    facts = [name for body in re.findall(r"^enum \w* ?{(.*?)^}", text, re.MULTILINE | re.DOTALL)
             for name in re.findall(r"^ +([A-Z]\w+)", body, re.MULTILINE)]
    for name, body in re.findall(r"^(struct \w+) {(.*?)^}", text, re.MULTILINE | re.DOTALL):
        for member in members(body):
            facts += [f"offsetof({name}, {member})", f"sizeof((({name} *)0)->{member})"]
    assert len(facts) > 1000

    source = tmp_path / "facts.c"
    source.write_text("".join(f"#include <fanfold/{path.name}>\n" for path in headers)
                      + "#include <stdio.h>\nint main(void) {\n"
                      + "".join(f'printf("{fact} %ld\\n", (long){fact});\n' for fact in facts)
                      + "}\n")
    then = run(compile_c(source, tmp_path / "then", include=RELEASE / "include")).stdout
    assert run(compile_c(source, tmp_path / "now")).stdout.splitlines() == then.splitlines()


def test_an_old_program_prints_on_an_old_plugin(serve, tmp_path):
    plugin = build_on_old_headers(RELEASE / "plugin.c", tmp_path / "old.so", "-shared")
    program = build_on_old_headers(RELEASE / "program.c", tmp_path / "program")
    server = serve(f"PRT1 DRIVER={plugin},SEP=NO,FILE={{outdir}}/pages")
    assert run(program, server.spool).stdout == "OLDJOB SYSPRINT 2 FIRST SECOND\n"
    wait_for(lambda: not server.status()["jobs"], server.log)
    assert (server.outdir / "pages").read_text() == "OLDJOB 1 1 FIRST\nOLDJOB 2 1 SECOND\n"


def test_an_old_spool_opens_whole(serve, tmp_path):
    server = serve("PRT1 DRIVER=1403,CLASS=A,SEP=NO,START=NO,OUTDIR=/proc/self/cwd/out")
    server.stop()
    shutil.rmtree(server.spool)
    with tarfile.open(RELEASE / "spool.tar.xz") as archive:
        archive.extractall(server.folder)
    server.start()
    held, begun = server.status()["jobs"]
    assert (held["name"], held["groups"][0]["state"], begun["name"]) == ("HELD", "HELD", "BEGUN")
    assert held["attributes"]["TITLE"] == "Caf\u00e9"
    assert server.run("browse", held["id"]).stdout == "EBCDIC-1\nEBCDIC-2\nTEXT-1\n"

    server.run("start", "PRT1")
    server.run("release", held["id"])
    wait_for(lambda: not server.status()["jobs"], server.log)
    printed = {path.name.split(".")[0]: pdf.labels(path) for path in server.pdfs()}
    assert printed == {"HELD": ["EBCDIC-1", "EBCDIC-2", "TEXT-1"],
                       "BEGUN": [f"PAGE-{page}" for page in range(1, 31)]}
    pages = re.findall(r'"pages": ?(\d+)', server.run("accounting", "--json", begun["id"]).stdout)
    assert 0 < int(pages[-1]) < 30, "it went on from its checkpoint"

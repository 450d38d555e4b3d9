"""fanfold check-driver and fanfold drivers, and the examples as an author would build them."""

import pytest

from harness import BUILD, ROOT, compile_c, fanfold, need, run
from harness.installation import Installation
from harness.jes import plugin

EXAMPLES = ROOT / "drivers" / "example"
CASES = 34


def compile_driver(source, output):
    formats = BUILD / "drivers" / "format"
    return compile_c(source, output, "-shared", f"-L{formats}", f"-Wl,-rpath,{formats}",
                     "-lfanfold-format")


def failures(result):
    assert result.returncode == 1, result.stdout
    return [line for line in result.stdout.splitlines() if line.startswith("FAILED")]


@pytest.mark.parametrize("arguments, skipped", [
    (["1403"], 0),
    (["3800", "PAPERPATH=3"], 0),
    (["example"], 2),
    ([BUILD / "drivers" / "example" / "example-fsa.so"], 2),
], ids=["1403", "3800", "example", "example-fsa"])
def test_shipped_drivers_pass(arguments, skipped):
    need("pdftotext")
    result = fanfold("check-driver", *arguments, check=False, timeout=600)
    lines = result.stdout.splitlines()
    assert lines[-1] == f"{CASES - skipped} passed, 0 failed, {skipped} skipped", result.stdout
    assert len(lines) == CASES + 1 and result.returncode == 0


def test_a_driver_that_never_answers_fails():
    result = fanfold("check-driver", "--timeout", 2, "--only", "SYNCH:", plugin("recorder"),
                     "FAULT=HANG", check=False)
    assert len(failures(result)) == 1 and "within 2 s" in failures(result)[0]


def test_a_driver_that_loses_a_page_at_restart_fails():
    arguments = "check-driver", "--only", "crash after", plugin("recorder")
    fanfold(*arguments)
    result = fanfold(*arguments, "FAULT=LOSE", check=False)
    assert "has D1P4 where D1P3 is due" in failures(result)[0]


def test_a_page_that_never_reached_the_printer_is_found_by_reading_back(tmp_path):
    for status in 0, 1:
        source = (EXAMPLES / "example.c").read_text().replace("OUTDIR", "PAPER")
        if status:
            source = source.replace("file && item;", "file && item && place->page != 2;")
        (tmp_path / "mine.c").write_text(source)
        compile_driver(tmp_path / "mine.c", tmp_path / "mine.so")
        (tmp_path / "paper").mkdir(exist_ok=True)
        result = fanfold("check-driver", "--only", "groups", "--read-back", "paper", "mine.so",
                         "PAPER=paper", cwd=tmp_path, check=False)
        assert result.returncode == status, result.stdout + result.stderr
    assert "did not get D1P2" in failures(result)[0]


def test_a_driver_that_says_stacked_too_soon_fails():
    arguments = "check-driver", "--only", "after the last release", plugin("recorder")
    fanfold(*arguments)
    result = fanfold(*arguments, "FAULT=EARLY", check=False)
    assert "has nothing where D1P1 is due" in failures(result)[0]


@pytest.mark.parametrize("right, wrong, only, fault", [
    ("fsa->release.pages++;", "finish(fsa, FSI_RELEASE_DONE); return;", "groups", "RELDS counts"),
    ("if (!open_file(fsa, saved.length))", "if (true) give_back(fsa, FSI_RELEASE_DONE, NULL); else "
     "if (!open_file(fsa, saved.length))", "groups", "as done after reading 0 of"),
    ("{last->copies, last->pages}", "{last->copies, last->pages + 1}", "crash after", "is due"),
    ("    fsi_send(fsa->fsi, FSI_SEND_RESPONSE, &response);", "(void)response;", "no work",
     "no answer to START DEVICE"),
    ("(fsa->dataset || fsa->may_have_work || fsa->posted)", "true", "POST", "keeps calling GETDS"),
    ("copies > FSI_MOST_COPIES ? FSI_MOST_COPIES : copies", "copies", "255", "RELDS counts"),
    ("to.page += synch->pages;", "__builtin_trap();", "SYNCH: forward", "the FSS crashed"),
], ids=["early", "unread", "restart", "silent", "polls", "copies", "crashes"])
def test_a_broken_fsa_fails(tmp_path, right, wrong, only, fault):
    source = (EXAMPLES / "example-fsa.c").read_text()
    assert source.count(right) == 1
    (tmp_path / "broken.c").write_text(source.replace(right, wrong))
    broken = compile_c(tmp_path / "broken.c", tmp_path / "broken.so", "-shared")
    # On a busy machine, a short timeout may end an earlier step.
    for timeout in [1, 4, 16, 60] if "no answer" in fault else [60]:
        result = fanfold("check-driver", "--timeout", timeout, "--only", only, broken, check=False)
        if fault in failures(result)[0]:
            break
    assert fault in failures(result)[0]


def test_output_is_kept_where_outdir_says(tmp_path):
    fanfold("check-driver", "--only", "POST", "example", f"outdir={tmp_path}/kept")
    [text] = [path.read_text() for path in tmp_path.glob("kept/*/*.txt")]
    assert text == "".join(f"CHECK-D1P{page}\n\nA TEST PAGE FROM FANFOLD CHECK-DRIVER\n\f"
                           for page in (1, 2, 3))


@pytest.mark.parametrize("arguments, status, words", [
    (["1404"], 1, "there is no driver 1404: give one of 1403, 3800"),
    (["./missing.so"], 1, "missing.so"),
    (["1403", "PAPERPTH=2"], 2, "PAPERPATH"),
    (["1403", "PPM=fast"], 2, "PPM"),
    (["1403", "PPM"], 2, "KEY=VALUE"),
    (["--only", "nonsense", "1403"], 2, "no case"),
    (["--read-back", "/dev/null", "1403"], 2, "--read-back"),
    (["--timeout", "0", "1403"], 2, "--timeout"),
])
def test_wrong_usage(arguments, status, words):
    result = fanfold("check-driver", *arguments, check=False)
    assert result.returncode == status and words in result.stderr and not result.stdout


def test_drivers_lists_plugins_and_parameters_but_no_secret():
    listed = fanfold("drivers").stdout
    assert {"1403", "3800", "EXAMPLE"} <= {line.split(" ")[0] for line in listed.splitlines()}
    assert "PAPERPATH=0-1000" in listed
    listed = fanfold("drivers", plugin("recorder")).stdout
    assert "OUTDIR=path" in listed and "(required)" in listed and "sesame" not in listed


def test_discovered_printers_are_ready_configuration(serve, tmp_path):
    line = fanfold("drivers", "--discover", plugin("recorder")).stdout
    assert line.startswith("PRT1 DRIVER=RECORDER,OUTDIR=/srv/print  /* Acme")
    assert line.count("\n") == line.count("*/") == 1
    line = line.replace("RECORDER", str(plugin("recorder"))).replace("/srv/print", str(tmp_path))
    assert [printer["name"] for printer in serve(line).status()["printers"]] == ["PRT1"]


def test_examples_build_outside_the_tree_against_the_installed_headers(tmp_path):
    installed = Installation(tmp_path / "root")
    command, flags = installed.command, installed.flags("fanfold-driver")
    sources = sorted(installed.prefix.glob("share/doc/fanfold/examples/example*.c"))
    assert len(sources) == 2
    for source in sources:
        run("cc", "-Wall", "-Werror", "-shared", "-fPIC", source, "-o", "mine.so", *flags,
            cwd=tmp_path)
        result = run(command, "check-driver", "--only", "crash", "./mine.so", cwd=tmp_path)
        assert result.stdout.endswith("7 passed, 0 failed, 0 skipped\n")


def test_the_guides_first_driver_builds_and_prints(tmp_path):
    guide = (ROOT / "docs" / "drivers.md").read_text()
    (tmp_path / "echo.c").write_text(guide.split("```c\n")[1].split("```")[0])
    echo = compile_driver(tmp_path / "echo.c", tmp_path / "echo.so")
    assert "JOB00001 1: CHECK-D1P3\n" in fanfold("check-driver", "--only", "POST", echo).stderr

"""What the tests share: running the real programs, and waiting for conditions."""

import json
import os
import pathlib
import shutil
import socket
import subprocess
import time

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("FANFOLD_BUILD", ROOT / "build")).resolve()
FANFOLD = BUILD / "tools" / "fanfold" / "fanfold"
PATIENCE = 90  # seconds before a wait counts as a hang


def run(*command, check=True, input=None, binary=False, **options):
    """Runs any program. `input` is text or bytes. The output is text, unless `binary`."""
    if isinstance(input, str):
        input = input.encode()
    if input is None:
        options.setdefault("stdin", subprocess.DEVNULL)
    options.setdefault("timeout", PATIENCE)
    command = [os.fspath(word) if isinstance(word, os.PathLike) else str(word) for word in command]
    result = subprocess.run(command, input=input, capture_output=True, **options)
    result.stderr = result.stderr.decode(errors="replace")
    if not binary:
        result.stdout = result.stdout.decode(errors="replace")
    if check:
        assert result.returncode == 0, f"{command} gave {result.returncode}: {result.stderr}"
    return result


def fanfold(*arguments, **options):
    return run(FANFOLD, *arguments, **options)


def wait_for(condition, what="the condition", timeout=PATIENCE):
    """Gives the first true value of condition(). `what` may be a function, called on failure."""
    deadline = time.monotonic() + timeout
    pause = 0.002
    while True:
        began = time.monotonic()
        if value := condition():
            return value
        assert time.monotonic() < deadline, f"waited in vain: {what() if callable(what) else what}"
        # A look that runs a program must leave the processor to what it waits for.
        time.sleep(max(pause, min(time.monotonic() - began, 0.5)))
        pause = min(pause * 1.5, 0.1)


def need(program, mode=os.X_OK):
    """The path of a peer. Without it a test is skipped, but in CI it fails."""
    path = shutil.which(program, mode, path=os.environ["PATH"] + ":/usr/sbin:/sbin")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def sanitizer():
    """What the build has as -fsanitize, or None."""
    options = json.loads((BUILD / "meson-info" / "intro-buildoptions.json").read_text())
    value = next(option["value"] for option in options if option["name"] == "b_sanitize")
    return None if value == "none" else value


def compile_c(source, output, *flags, include=ROOT / "include"):
    """Builds a program, or with "-shared" a plugin, on the public headers and libfanfold."""
    sanitize = [f"-fsanitize={sanitizer()}"] if sanitizer() else []
    # This kind of run path counts for libraries' libraries too: see tools/thread-glib.
    sanitize += ["-Wl,--disable-new-dtags"] if sanitizer() == "thread" else []
    library = BUILD / "lib"
    run("cc", "-g", "-fPIC", "-Wall", "-Werror", *sanitize, f"-I{include}", source, "-o",
        output, f"-L{library}", f"-Wl,-rpath,{library}", "-lfanfold", "-pthread", *flags)
    return output


def listing(pages, label="PAGE", lines=3):
    """An ASA listing whose page n starts with the word PAGE-n."""
    body = "".join(f" LINE {line} OF THE REPORT\n" for line in range(2, lines + 1))
    return "".join(f"1{label}-{page}\n{body}" for page in range(1, pages + 1))

"""What `meson install` leaves works from anywhere, for anyone, with no environment variables.
And the files of debian/ agree with it."""

import contextlib
import json
import os
import pathlib
import re
import shlex
import shutil
import subprocess
import tempfile

import pytest

from harness import BUILD, PATIENCE, ROOT, free_port, listing, need, pdf, run, sanitizer, wait_for
from harness.installation import Installation

DEBIAN = ROOT / "debian"


class User:
    """An ordinary user in an empty folder. Only root can be another user."""

    def __init__(self, installed, name):
        self.command = installed.command
        self.home = pathlib.Path(tempfile.mkdtemp(dir=installed.root.parent))
        self.options = {"cwd": self.home}
        if os.geteuid() == 0:
            shutil.chown(self.home, name)
            self.options |= {"user": name, "group": "nogroup", "extra_groups": []}

    def run(self, *arguments, env=None, **options):
        return run(self.command, *arguments, env=self.environment(env), **self.options, **options)

    def environment(self, more=None):
        kept = {"LSAN_OPTIONS": "detect_leaks=0"} if sanitizer() else {}
        return kept | (more or {})

    @contextlib.contextmanager
    def serving(self, *arguments, env=None):
        log = self.home / "log"
        with open(log, "wb") as output:
            server = subprocess.Popen([self.command, "serve", *arguments], stdout=output,
                                      stderr=output, env=self.environment(env), **self.options)
        try:
            wait_for(lambda: "is ready" in log.read_text() or server.poll() is not None)
            assert server.poll() is None, log.read_text()
            yield
        finally:
            server.terminate()
            server.wait(PATIENCE)


@pytest.fixture(scope="module")
def installed():
    with tempfile.TemporaryDirectory() as name:
        os.chmod(name, 0o755)
        yield Installation(pathlib.Path(name, "an odd, pr\u00e9fix"))


def commands_of(installed):
    names = re.findall(r"^  (\S+)", run(installed.command, "--help").stdout, re.MULTILINE)
    assert len(names) > 20
    return names


def test_it_prints_with_its_own_plugins_and_data(installed):
    user = User(installed, "nobody")
    example = installed.prefix / "share/doc/fanfold/examples/payroll.txt"
    user.run("print", example, "--separators", "--fcb", "STD2", "-o", "1403.pdf")
    user.run("print", example, "--chars", "GT12", "-o", "3800.pdf")
    for name in ("1403.pdf", "3800.pdf"):
        assert "TOTAL FOUNDRY" in "".join(pdf.texts(user.home / name))
    drivers = user.run("drivers").stdout
    for name in ("1403", "3800", "IPP", "CUPS", "USB"):
        assert re.search(rf"^{name}\b", drivers, re.MULTILINE), drivers

    for path in [installed.command, *installed.prefix.glob("lib*/**/fanfold/**/*")]:
        if path.is_file():
            libraries = run("ldd", path, env={}).stdout
            assert "not found" not in libraries and f"{BUILD}/" not in libraries, path


def test_it_serves(installed):
    user = User(installed, "nobody")
    with user.serving("--spool", "spool", "--outdir", "."):
        job_id = user.run("submit", "--spool", "spool", "-", input=listing(2)).stdout.strip()
        [printed] = wait_for(lambda: list(user.home.glob(f"[!.]*{job_id}*.pdf")))
    assert "PAGE-2" in "".join(pdf.texts(printed))


def test_a_user_with_no_spool_reaches_the_service(installed):
    """The unit's command and the package's configuration, moved under the installation."""
    service, user = User(installed, "daemon"), User(installed, "nobody")
    options = json.loads((BUILD / "meson-info/intro-buildoptions.json").read_text())
    var = next(option["value"] for option in options if option["name"] == "localstatedir")
    state = (installed.root / var[1:] if var[0] == "/" else installed.prefix / var) / "lib/fanfold"
    state.mkdir(parents=True)
    state.chmod(0o755)
    os.chown(state, service.home.stat().st_uid, -1)

    def moved(name):
        text = (DEBIAN / name).read_text().replace("/etc/fanfold/", "")
        return text.replace("/var/lib/fanfold", "state")

    (service.home / "state").symlink_to(state)
    (service.home / "fanfold.conf").write_text(moved("fanfold.conf"))
    unit = dict(re.findall(r"^(\w+)=(.*)", moved("fanfold.service"), re.MULTILINE))
    home = {"HOME": str(user.home)}
    variable, value = unit["Environment"].split("=")
    with service.serving(*unit["ExecStart"].split()[2:], env={variable: value}):
        job_id = user.run("submit", "-", input=listing(1), env=home).stdout.strip()
        wait_for(lambda: list(state.glob(f"output/[!.]*{job_id}*.pdf")))
        assert "PRT2" in user.run("status", env=home).stdout

        # A spool that is named, or the user's own, is never passed over.
        assert user.run("status", env=home | {"FANFOLD_SPOOL": "none"}, check=False).returncode == 1
        with user.serving(env=home):
            pass
        assert str(user.home) in user.run("status", env=home, check=False).stderr


def test_the_examples_in_the_packages_configuration_are_right(serve, tmp_path):
    text = re.sub(r"^#(?=\w)", "", (DEBIAN / "fanfold.conf").read_text(), flags=re.MULTILINE)
    text = re.sub(r"/var/lib/fanfold/|/srv/fanfold/", f"{tmp_path}/", text)
    for name in ("in", "programs", "data"):
        (tmp_path / name).mkdir()
    # Nothing may call the printers and hosts that it names, or listen beyond loopback.
    text = re.sub(r"LISTEN=[^,\s]*", lambda _: f"LISTEN=127.0.0.1:{free_port()}", text)
    text = re.sub(r"CONNECT=\S*", f"CONNECT=127.0.0.1:{free_port()}", text)
    text = re.sub(r"URI=\S*", r"\g<0>,START=NO", text).replace("printer.example", "127.0.0.1:1")
    assert len(serve(text).status()["printers"]) == 5


def test_the_packages_build_on_what_a_checkout_does():
    wanted = re.findall(r"^(\S+) build$", (ROOT / "tools/packages").read_text(), re.MULTILINE)
    named = set(re.findall(r"[\w.+-]+", (DEBIAN / "control").read_text()))
    assert set(wanted) - named == {"gcc", "libc6-dev", "ninja-build"}


def test_the_man_pages_have_every_command_and_option(installed):
    pages = installed.prefix / "share/man"
    names = commands_of(installed)

    def shown(*paths):
        result = run(need("groff"), "-man", "-ww", "-k", "-Tutf8", "-P-cbou", "-rLL=400n", *paths)
        assert result.stderr == ""
        return " ".join(result.stdout.split())

    overview = shown(pages / "man1/fanfold.1")
    assert all(f"fanfold-{name}(1)" in overview for name in names)
    texts = shown(*(pages / f"man1/fanfold-{name}.1" for name in names)).split(" NAME fanfold-")
    for name, text in zip(names, texts[1:], strict=True):
        for line in run(installed.command, name, "--help").stdout.splitlines():
            if not re.fullmatch(r"Usage:|.*Options:|Attributes.*:", line):
                assert " ".join(line.replace("`", "").replace("\u2026", "...").split()) in text
    assert "JESSPOOL(*.+LPD.**) ALTER=%printroom" in shown(pages / "man5/fanfold.conf.5")


def test_completion(installed, serve):
    server = serve()
    job_id = server.submit("--class", "H", "--hold", "YES", input=listing(1))

    def offered(*words):
        words = [str(word) for word in (installed.command, *words)]
        script = (f'. "$0"; COMP_WORDS=({shlex.join(words)}); COMP_CWORD={len(words) - 1}; '
                  '_fanfold "$1" "$2"; echo "${COMPREPLY[@]}"')
        result = run("bash", "-c", script,
                     installed.prefix / "share/bash-completion/completions/fanfold", words[0],
                     words[-1].strip("="))
        assert result.stderr == ""
        return result.stdout.split()

    assert offered("") == commands_of(installed)
    assert offered("--spool", "st", "su") == ["submit"]
    assert offered("print", "--form") == ["--formdef", "--forms", "--formsize"]
    assert offered("print", "--out")[0] == "--output"
    assert offered("print", "--paper", "=") == ["GREENBAR", "BLUEBAR", "PLAIN"]
    assert offered("print", "--paper", "=", "b") == offered("print", "--paper", "B") == ["BLUEBAR"]
    assert offered("print", "--class", "") == offered("print", "") == []
    assert offered("--spool", "=", server.spool, "stop", "p") == ["PRT1", "PRT2"]
    assert offered("release", "--spool", server.spool, "J") == [job_id]

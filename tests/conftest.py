"""Fixtures for all tests, and the closing count."""

import os
import pathlib

import pytest

pytest.register_assert_rewrite("harness")

from harness.caps import capped  # noqa: E402, F401
from harness.printing import Peers  # noqa: E402
from harness.server import Server  # noqa: E402


@pytest.fixture(autouse=True)
def private_environment(tmp_path_factory, monkeypatch):
    """Keeps a test away from the user's own spool, and fails it if a sanitizer spoke up in any
    process, even one whose exit status nobody sees."""
    folder = tmp_path_factory.mktemp("environment")
    monkeypatch.delenv("FANFOLD_SPOOL", raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(folder / "state"))
    monkeypatch.setenv("CUPS_SERVER", str(folder / "no-cups"))
    monkeypatch.setenv("G_DEBUG", "fatal-criticals")
    monkeypatch.setenv("G_SLICE", "always-malloc")
    # Names for addresses cost a third of a second a process, even for a leak that is passed over.
    report = f"log_path={folder}/report:symbolize={int(not os.environ.get('CI'))}"
    tests = pathlib.Path(__file__).parent
    monkeypatch.setenv("ASAN_OPTIONS", f"{report}:verify_asan_link_order=0:quarantine_size_mb=16")
    monkeypatch.setenv("LSAN_OPTIONS", f"suppressions={tests}/leaks.txt:print_suppressions=0")
    monkeypatch.setenv("UBSAN_OPTIONS", f"{report}:halt_on_error=1:print_stacktrace=1")
    monkeypatch.setenv("TSAN_OPTIONS", f"{report}:suppressions={tests}/races.txt:atexit_sleep_ms=0")
    yield
    reports = [path.read_text(errors="replace") for path in folder.glob("report.*")]
    faults = [text for text in reports if "SUMMARY:" in text or "runtime error" in text]
    assert not faults, faults[0]


@pytest.fixture
def serve(tmp_path):
    """serve(configuration) starts a private server. See harness.server.Server."""
    servers = []

    def start(config=None, *arguments, **options):
        server = Server(tmp_path / f"server{len(servers) + 1}", config, *arguments, **options)
        servers.append(server)
        return server.start()

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def peers(tmp_path):
    """Starts printers for the test. See harness.printing.Peers."""
    with Peers(tmp_path) as started:
        yield started


@pytest.fixture
def samples():
    """The folder of other people's listings, AFP and JCL, which the project does not carry."""
    if not os.environ.get("FANFOLD_SAMPLES"):
        pytest.skip("FANFOLD_SAMPLES is not set")
    return pathlib.Path(os.environ["FANFOLD_SAMPLES"])


def pytest_addoption(parser):
    parser.addoption("--spread", type=int, metavar="N",
                     help="of each test's cases, run only N, spread evenly")


def pytest_collection_modifyitems(config, items):
    most = config.getoption("--spread")
    cases = {}
    for item in items:
        cases.setdefault(item.nodeid.partition("[")[0], []).append(item)
    if most:
        items[:] = [item for each in cases.values() for item in each[::-(-len(each) // most)]]


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and not hasattr(config, "workerinput"):
        count = {kind: len(reports) for kind, reports in reporter.stats.items()}
        failed = count.get("failed", 0) + count.get("error", 0)
        reporter.write_line(f"{count.get('passed', 0)} passed, {failed} failed")

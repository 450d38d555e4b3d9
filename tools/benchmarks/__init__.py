"""What the benchmarks share. Each other file here is one: its docstring says what it measures,
and its `measure(bench)` yields Figures. The tests' harness is theirs to import."""

import contextlib
import dataclasses
import itertools
import os
import pathlib
import random
import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterator

ROOT = pathlib.Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from harness.server import Server  # noqa: E402

MB = 1000 * 1000


@dataclasses.dataclass
class Figure:
    """`unit` follows the number: "x" for a ratio, "%", " MB". `detail` is what was measured."""

    name: str
    value: float
    unit: str = "x"
    at_most: float | None = None
    at_least: float | None = None
    detail: str = ""

    def is_met(self) -> bool:
        return ((self.at_most is None or self.value <= self.at_most)
                and (self.at_least is None or self.value >= self.at_least))

    def result(self) -> str:
        return f"{self.value:.{2 if self.value < 10 else 1}f}{self.unit}"

    def target(self) -> str:
        bounds = (">=", self.at_least), ("<=", self.at_most)
        return ", ".join(f"{sign} {bound:g}{self.unit}" for sign, bound in bounds
                         if bound is not None)

    def verdict(self) -> str:
        return "MISSED" if not self.is_met() else "met" if self.target() else ""


class Bench(contextlib.ExitStack):
    """One benchmark's folder, which goes when it ends, as do its servers."""

    def __init__(self, folder: pathlib.Path, scale: float, rounds: int) -> None:
        super().__init__()
        self.folder, self.scale, self.rounds = folder, scale, rounds
        self._servers = itertools.count(1)

    def scaled(self, amount: int) -> int:
        return max(1, round(amount * self.scale))

    def serve(self, config: str | None = None) -> Server:
        server = Server(self.folder / f"server{next(self._servers)}", config)
        self.callback(server.close)
        return server.start()

    def race(self, *runners: Callable[[], object],
             tidy: Callable[[], object] = lambda: None) -> list[float]:
        """The median seconds of each runner. They take turns, so that a busy spell falls on all.
        Before each run comes `tidy`, untimed, and no writes are left waiting for the disk."""
        times: list[list[float]] = [[] for _ in runners]
        for _ in range(self.rounds):
            for runner, taken in zip(runners, times):
                tidy()
                os.sync()
                start = time.perf_counter()
                runner()
                taken.append(time.perf_counter() - start)
        return [statistics.median(taken) for taken in times]

    def listing(self, pages: int) -> pathlib.Path:
        """An ASA report with 60 lines of about 117 varied characters on each page. Pages recur
        after 1,000, which is far beyond what any compressor here can see."""
        path = self.folder / f"listing{pages}.txt"
        if not path.exists():
            chance = random.Random(1403)
            bodies = ["".join(_ledger_line(chance) for _ in range(59))
                      for _ in range(min(pages, 1000))]
            with open(path, "w") as file:
                for page, body in zip(range(1, pages + 1), itertools.cycle(bodies)):
                    file.write(f"1{'GENERAL LEDGER DETAIL':^104}PAGE {page:7}\n{body}")
        return path


_WORDS = """ACME ALPINE ATLAS BAKERY BOLT CABLE CANAL CEDAR COPPER DAIRY DELTA EAGLE ENGINE FIELD
    FOUNDRY FREIGHT GLASS GRAIN HARBOR IRON JUNCTION KILN LAKE LUMBER MAPLE MARINE MILL NORTH OAK
    OPTICAL PAPER PRAIRIE QUARRY RIVER STEEL SUPPLY TEXTILE UNION VALLEY WORKS""".split()
_KINDS = "INVOICE", "PAYMENT", "CREDIT", "TRANSFER", "INTEREST", "REFUND", "FEE (LATE)"


def _ledger_line(chance: random.Random) -> str:
    def amount() -> float:
        return chance.randrange(10 ** chance.randint(4, 9)) / 100

    name = " ".join(chance.sample(_WORDS, 3))
    date = f"2024-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}"
    return (f" {chance.randrange(10**8):08}  {name:28}  {date}  {chance.choice(_KINDS):12}"
            f"{chance.randrange(16**6):06X}{amount():14,.2f}{amount():14,.2f}{amount():14,.2f}"
            f" {chance.choice(('CR', 'DR'))}\n")


def _descendants(pid: int) -> Iterator[int]:
    for children in pathlib.Path(f"/proc/{pid}/task").glob("*/children"):
        for child in map(int, children.read_text().split()):
            yield child
            yield from _descendants(child)


def _note_peaks(peaks: dict[str, float]) -> None:
    with contextlib.suppress(OSError):
        for pid in _descendants(os.getpid()):
            lines = pathlib.Path(f"/proc/{pid}/status").read_text().splitlines()
            facts = dict(line.split(":\t", 1) for line in lines if ":\t" in line)
            # Until its exec, a child is a copy of this program.
            if "VmHWM" in facts and not os.path.samefile(f"/proc/{pid}/exe", "/proc/self/exe"):
                size = int(facts["VmHWM"].split()[0]) * 1024 / MB
                peaks[facts["Name"]] = max(peaks.get(facts["Name"], 0), size)


@contextlib.contextmanager
def peak_memory() -> Iterator[dict[str, float]]:
    """Gives the most resident MB of each program below this one, by name, from the kernel's own
    high-water marks. Reading them takes time, so do not time the same run."""
    peaks: dict[str, float] = {}
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(0.002):
            _note_peaks(peaks)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        ended.set()
        watcher.join()
        _note_peaks(peaks)


def memory_figure(name: str, peaks: dict[str, float], at_most: float | None = None) -> Figure:
    detail = ", ".join(f"{program} {size:.1f}" for program, size in sorted(peaks.items()))
    return Figure(name, max(peaks.values()), " MB", at_most=at_most, detail=detail)

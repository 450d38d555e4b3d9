"""Many small jobs beside CUPS, one job on a deep queue, and orders at full speed."""

import ctypes
import os
import pathlib
import statistics
import time
from collections.abc import Iterator

from harness import BUILD, compile_c, listing, run, wait_for
from harness.peers import Cupsd
from harness.server import Server

from . import Bench, Figure

JOBS = 500
HELD_JOBS = 100_000
PRINTER = "PRT1 DRIVER=1403,OUTDIR={outdir},SEP=NO"


def wait_for_pdfs(server: Server, count: int) -> None:
    deadline = time.monotonic() + 600
    while sum(name.endswith(".pdf") for name in os.listdir(server.outdir)) < count:
        assert time.monotonic() < deadline, server.log()
        time.sleep(0.0005)


def print_jobs(server: Server, page: pathlib.Path, count: int) -> None:
    before = len(server.pdfs())
    for _ in range(count):
        server.submit(page)
    wait_for_pdfs(server, before + count)


def measure_small_jobs(bench: Bench, page: pathlib.Path) -> Iterator[Figure]:
    count = bench.scaled(JOBS)
    server = bench.serve(PRINTER)
    cupsd = bench.enter_context(Cupsd()).start()
    cupsd.add_queue("null", "file:///dev/null")

    def through_cups() -> None:
        for _ in range(count):
            cupsd.run("lp", "-d", "null", page)
        wait_for(lambda: not cupsd.run("lpstat", "-o").stdout, cupsd.log)

    ours, theirs = bench.race(lambda: print_jobs(server, page, count), through_cups)
    server.close()
    yield Figure(f"{count} one-page jobs / CUPS", ours / theirs, at_most=1,
                 detail=f"{ours:.2f} s / {theirs:.2f} s")


def measure_deep_queue(bench: Bench, page: pathlib.Path) -> Iterator[Figure]:
    count = bench.scaled(HELD_JOBS)
    empty, deep = bench.serve(PRINTER), bench.serve(PRINTER)
    filler = compile_c(pathlib.Path(__file__).with_name("held-jobs.c"), bench.folder / "held-jobs")
    run(filler, deep.spool, count, timeout=3600)

    def twenty_in_turn(server: Server) -> None:
        for _ in range(20):
            print_jobs(server, page, 1)

    shallow, full = bench.race(lambda: twenty_in_turn(empty), lambda: twenty_in_turn(deep))
    empty.close()
    deep.close()
    yield Figure(f"a job behind {count:,} held / alone", full / shallow, at_most=2,
                 detail=f"{full * 50:.1f} ms / {shallow * 50:.1f} ms")


class Console:
    """Gives commands through libfanfold, as starting a process takes far longer than a page."""

    def __init__(self, server: Server) -> None:
        self.library = ctypes.CDLL(str(BUILD / "lib" / "libfanfold.so"))
        self.client = ctypes.c_void_p()
        assert self.library.fanfold_connect(bytes(server.spool), ctypes.byref(self.client)) == 0
        self.lines: list[bytes] = []
        self.note = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_char_p)(
            lambda _, line: self.lines.append(line))

    def give(self, command: str) -> float:
        """Gives the seconds that it took."""
        self.lines.clear()
        start = time.perf_counter()
        result = self.library.fanfold_command(self.client, command.encode(), self.note, None)
        taken = time.perf_counter() - start
        assert result == 0, self.lines
        return taken

    def page(self) -> int:
        self.give("$D PRT1,STATUS,PAGE")
        return int(self.lines[0].partition(b"PAGE=")[2] or 0)


def measure_orders(bench: Bench) -> Iterator[Figure]:
    server = bench.serve(PRINTER)
    server.submit("--copies", "255", bench.listing(1000))
    console = Console(server)
    wait_for(console.page, server.log)
    queries, halts, drift = [], [], []
    for _ in range(50):
        time.sleep(0.002)
        queries.append(console.give("$D PRT1,STATUS,PAGE"))
        halts.append(console.give("$Z PRT1"))
        page = console.page()
        time.sleep(0.005)
        drift.append((console.page() - page) % 1000)
        console.give("$S PRT1")
    server.close()
    for name, times in ("QUERY", queries), ("$Z", halts):
        yield Figure(f"{name} at full speed, round trip", statistics.median(times) * 1000, " ms",
                     detail=f"median of {len(times)}; longest {max(times) * 1000:.1f} ms")
    yield Figure("pages printed after the answer to $Z", max(drift), "", at_most=0)


def measure_idle(bench: Bench) -> Iterator[Figure]:
    server = bench.serve()
    server.wait_for_log("$HASP160", 2)
    pids = [server.process.pid] + [each["fss_pid"] for each in server.status()["printers"]]
    time.sleep(7)  # past the one look for orphaned files that a virtual printer takes at 5 s

    def nanoseconds() -> int:
        return sum(int(path.read_text().split()[0]) for pid in pids
                   for path in pathlib.Path(f"/proc/{pid}/task").glob("*/schedstat"))

    before = nanoseconds()
    time.sleep(5)
    yield Figure("CPU in 5 idle seconds", max(nanoseconds() - before, 0) / 1e6, " ms", at_most=1)


def measure(bench: Bench) -> Iterator[Figure]:
    page = bench.folder / "page.txt"
    page.write_text(listing(1, lines=60))
    yield from measure_small_jobs(bench, page)
    yield from measure_deep_queue(bench, page)
    yield from measure_orders(bench)
    yield from measure_idle(bench)

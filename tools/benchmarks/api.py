"""Browsing beside iconv, POINT in a small and a huge data set, and a crowd of clients."""

import os
import pathlib
import subprocess
import time
from collections.abc import Iterator

from harness import FANFOLD, compile_c, run

from . import MB, Bench, Figure

RECORD_BYTES = 133
CLIENTS = 200


def drain(*command: str | os.PathLike[str]) -> None:
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)


def measure_browse(bench: Bench) -> Iterator[Figure]:
    pages = bench.scaled(140 * MB // (60 * RECORD_BYTES))
    path = bench.folder / "listing.fba"
    with open(bench.listing(pages)) as lines, open(path, "wb") as file:
        file.writelines(line.rstrip("\n").ljust(RECORD_BYTES).encode("cp037") for line in lines)
    server = bench.serve("")
    job_id = server.submit("--recfm", "FBA", "--lrecl", RECORD_BYTES, "--encoding", "IBM037", path)
    shown = server.run("browse", job_id, "--cc", binary=True).stdout
    assert shown == bench.listing(pages).read_bytes()
    ours, theirs = bench.race(lambda: drain(FANFOLD, "browse", "--spool", server.spool, job_id),
                              lambda: drain("iconv", "-f", "IBM037", "-t", "UTF-8", path))
    server.close()
    yield Figure(f"browse {path.stat().st_size / MB:.0f} MB / iconv", ours / theirs, at_most=3,
                 detail=f"{ours:.2f} s / {theirs:.2f} s")


def measure_point(bench: Bench, client: pathlib.Path) -> Iterator[Figure]:
    server = bench.serve("")

    def spool(records: int) -> tuple[str, int]:
        path = bench.folder / "numbers.txt"
        with open(path, "w") as file:
            file.writelines(f"R{number:010}\n" for number in range(1, records + 1))
        return server.submit("--cc", "none", path), records

    small, huge = spool(bench.scaled(120_000)), spool(bench.scaled(12_000_000))
    near, far = bench.race(lambda: run(client, server.spool, "point", *small),
                           lambda: run(client, server.spool, "point", *huge))
    server.close()
    # "The same" leaves room for the processor's caches, which hold only the small one.
    yield Figure(f"POINT and GET in {huge[1]:,} records / in {small[1]:,}", far / near, at_most=1.5,
                 detail=f"{far * 50:.1f} us / {near * 50:.1f} us")


def measure_crowd(bench: Bench, client: pathlib.Path) -> Iterator[Figure]:
    server = bench.serve("")
    start = time.perf_counter()
    result = run(client, server.spool, "crowd", CLIENTS)
    taken = time.perf_counter() - start
    yield Figure(f"failures among {CLIENTS} clients at once", int(result.stdout), "", at_most=0,
                 detail=result.stderr.partition("\n")[0] or f"{taken:.2f} s")


def measure(bench: Bench) -> Iterator[Figure]:
    client = compile_c(pathlib.Path(__file__).with_name("api-client.c"), bench.folder / "client")
    yield from measure_browse(bench)
    yield from measure_point(bench, client)
    yield from measure_crowd(bench, client)

"""The web console's queue when it is deep."""

import pathlib
from collections.abc import Iterator

from harness import compile_c, run
from harness.web import Site

from . import Bench, Figure

JOBS = 100_000
PAGE_OF_JOBS = 50
REQUESTS = 20


def measure(bench: Bench) -> Iterator[Figure]:
    count = max(bench.scaled(JOBS), PAGE_OF_JOBS)
    filler = compile_c(pathlib.Path(__file__).with_name("held-jobs.c"), bench.folder / "held-jobs")
    shallow, deep = Site(bench.serve), Site(bench.serve)
    run(filler, shallow.server.spool, PAGE_OF_JOBS)
    run(filler, deep.server.spool, count, timeout=3600)

    def ask(site: Site, query: str, jobs: int) -> None:
        for _ in range(REQUESTS):
            assert len(site.ask(f"/api/jobs?{query}").json["jobs"]) == jobs

    alone, page, miss = (seconds * 1000 / REQUESTS for seconds in bench.race(
        lambda: ask(shallow, "", PAGE_OF_JOBS), lambda: ask(deep, "", PAGE_OF_JOBS),
        lambda: ask(deep, "text=nonesuch", 0)))
    yield Figure(f"a page of the queue, of {count:,} jobs / of {PAGE_OF_JOBS}", page / alone,
                 detail=f"{page:.1f} ms / {alone:.1f} ms")
    yield Figure(f"a filter that matches none of {count:,} jobs / a page", miss / page,
                 detail=f"{miss:.1f} ms / {page:.1f} ms")

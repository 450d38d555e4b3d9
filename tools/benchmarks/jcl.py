"""The cost of a card in a deck of 100,000, beside that in a deck of 10,000: submitted, converted
and run to the end."""

import functools
import pathlib
from collections.abc import Callable, Iterator

from harness.server import Server

from . import Bench, Figure

CARDS = 100_000
STEPS = 50


def data_deck(cards: int) -> str:
    """One step, whose in-stream data has a symbol in each card."""
    return ("//DATA JOB\n// EXPORT SYMLIST=*\n// SET SITE=NORTH\n//COPY EXEC PGM=IEBGENER\n"
            "//SYSUT2 DD SYSOUT=H\n//SYSUT1 DD *,SYMBOLS=JCLONLY\n"
            + "".join(f"{card:08} &SITE      ACCOUNT BALANCE\n" for card in range(cards - 6)))


def statement_deck(cards: int) -> str:
    """Nothing but statements: symbols, comments, and DDs with a continuation."""
    def group(n: int) -> str:
        return (f"// SET S{n}=FORM{n % 10}\n//* DATA SET {n}\n"
                f"//D{n} DD SYSOUT=(H,,&S{n}),\n//    DCB=(RECFM=FBA,LRECL=133)\n")

    groups = cards // 4
    each = max(groups // STEPS, 1)
    return "//JCL JOB\n// EXPORT SYMLIST=*\n" + "".join(
        ("// EXEC PGM=IEFBR14\n" if n % each == 0 else "") + group(n) for n in range(groups))


def run_deck(server: Server, deck: pathlib.Path) -> None:
    server.run("jcl", deck, "--max-rc", "0", "--msgclass", "H")


def compare(bench: Bench, server: Server, name: str, make: Callable[[int], str]) -> Figure:
    sizes = bench.scaled(CARDS // 10), bench.scaled(CARDS)
    decks = [bench.folder / f"{size}.jcl" for size in sizes]
    for size, deck in zip(sizes, decks):
        deck.write_text(make(size))
    times = bench.race(*(functools.partial(run_deck, server, deck) for deck in decks))
    small, large = (1e6 * seconds / size for seconds, size in zip(times, sizes))
    return Figure(f"a card of {name}, {sizes[1]:,} / {sizes[0]:,}", large / small, at_most=1,
                  detail=f"{large:.2f} µs / {small:.2f} µs")


def measure(bench: Bench) -> Iterator[Figure]:
    server = bench.serve()
    yield compare(bench, server, "data", data_deck)
    yield compare(bench, server, "statements", statement_deck)

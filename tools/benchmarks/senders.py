"""140 MB onto the spool by LPD and by a Hercules socket, beside `submit`: speed and memory."""

import contextlib
import pathlib
import time
from collections.abc import Iterator

from harness import free_port
from harness.senders import Lpd, SocketPrinter, mvs_job
from harness.server import Server

from . import MB, Bench, Figure, memory_figure, peak_memory

PAGES = 20_000


def as_printer_stream(listing: pathlib.Path) -> pathlib.Path:
    """One MVS job, as Hercules sends it."""
    path = listing.with_suffix(".prt")
    header, trailer = mvs_job(1, "LEDGER", "\0").split("\f\0")
    with open(listing) as lines, open(path, "w") as file:
        file.write(header)
        file.writelines("\f" + line[1:] if line[0] == "1" else line[1:] for line in lines)
        file.write(trailer)
    return path


def by_lpd(port: int, listing: pathlib.Path, control_first: bool) -> None:
    """Until the last acknowledgement, which follows the sync."""
    with Lpd(port) as sender, open(listing, "rb") as file:
        answers = [sender.ask("\2A\n")]
        if control_first:
            answers.append(sender.control("Pbench", "fdfA001host"))
        answers.append(sender.ask(f"\3{listing.stat().st_size} dfA001host\n"))
        sender.line.sendfile(file)
        answers.append(sender.ask(b"\0"))
        if not control_first:
            answers.append(sender.control("Pbench", "fdfA001host"))
    assert answers == [b"\0"] * 4, answers


def by_hercules(server: Server, guest: SocketPrinter, stream: pathlib.Path) -> None:
    """Until the log has the job, which follows the sync."""
    before = server.log().count("received LEDGER")
    with open(stream, "rb") as file:
        guest.line.sendfile(file)
    deadline = time.monotonic() + 600
    while server.log().count("received LEDGER") == before:
        assert time.monotonic() < deadline, server.log()
        time.sleep(0.002)


def measure(bench: Bench) -> Iterator[Figure]:
    listing = bench.listing(bench.scaled(PAGES))
    stream = as_printer_stream(listing)
    guest = bench.enter_context(contextlib.closing(SocketPrinter()))
    port = free_port()
    server = bench.serve(f"LPD LISTEN={port}\nHERCULES(MVS) CONNECT={guest.address}\n")
    guest.send(b"")
    ways = {"LPD, control file first": lambda: by_lpd(port, listing, True),
            "LPD, control file last": lambda: by_lpd(port, listing, False),
            "Hercules": lambda: by_hercules(server, guest, stream)}

    def tidy() -> None:
        for job in server.status()["jobs"]:
            assert job["datasets"][0]["records"] >= 60 * bench.scaled(PAGES)
            server.run("purge", job["id"])

    submit, *times = bench.race(lambda: server.submit(listing), *ways.values(), tidy=tidy)
    size = listing.stat().st_size / MB
    for name, seconds in zip(ways, times):
        yield Figure(f"{name} / submit, speed", submit / seconds, at_least=0.5,
                     detail=f"{size / seconds:.0f} MB/s / {size / submit:.0f} MB/s")
    with peak_memory() as peaks:
        tidy()
    yield memory_figure("memory, after all of them", peaks, at_most=48)

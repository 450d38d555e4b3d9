"""The limits that docs/ states, each tried at its value and just past it, under caps on memory
and time. Those that are costly to reach are only tried past it, or with FANFOLD_THOROUGH=1."""

import contextlib
import io
import os
import re
import resource
import socket
import sqlite3
import struct

import pytest
from PIL import Image

from fuzz.seeds import message
from harness import PATIENCE, afp, drawing, fanfold, listing, pdf, sanitizer, wait_for
from harness.afp import Printed, document, field, include, label, lnd, overlay, page, resources
from harness.caps import MEMORY, MIB
from harness.lineprint import LinePrinter

pytestmark = pytest.mark.usefixtures("capped")
costly = pytest.mark.skipif(not os.environ.get("FANFOLD_THOROUGH"), reason="needs FANFOLD_THOROUGH")

PRINTER = "PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},SEP=NO\n"


def try_limit(attempt, most, reason):
    """attempt(n) gives None if n was taken, and else what the product said."""
    assert attempt(most) is None
    said = attempt(most + 1)
    assert said and re.search(reason, said), said


def refusal(result):
    assert result.returncode in (0, 1, 2), result.stderr
    return result.stderr if result.returncode else None


def padded(text, size):
    """A configuration or a definition of that many bytes."""
    return text + "/*" + " " * (size - len(text) - 5) + "*/\n"


# ---- The spool and its input ----

def test_records_and_attributes(serve):
    server = serve("")

    def submit(data, *options):
        return refusal(server.run("submit", *options, "-", input=data, check=False))

    try_limit(lambda n: submit("X" * n + "\n", "--recfm", "text"), MIB, "1 MiB|1048576")
    try_limit(lambda n: submit(afp.stream(*[" A"] * 99, " " * (n - 4)), "--recfm", "v"),
              32767, "too large")
    try_limit(lambda n: submit("A\n", "--chars", "(" * n + "GT10" + ")" * n), 8, "8 deep")


def test_a_configuration_file(tmp_path):
    (tmp_path / "data").write_text(listing(1))

    def attempt(size):
        (tmp_path / "config").write_text(padded("PRINTDEF\n", size))
        return refusal(fanfold("print", tmp_path / "data", "-o", tmp_path / f"{size}.pdf",
                               "--config", tmp_path / "config", check=False))

    try_limit(attempt, 4 * MIB, "larger than the 4 MB")


class Client:
    """A connection to the server's socket."""

    def __init__(self, server, user=os.geteuid()):
        self.line = socket.socket(socket.AF_UNIX)
        with contextlib.chdir(server.spool):
            own = os.geteuid()
            os.seteuid(user)
            try:
                self.line.connect("socket")
            finally:
                os.seteuid(own)
        self.line.settimeout(PATIENCE)

    def close(self):
        self.line.close()

    def reply(self):
        with self.line.makefile("rb") as file:
            return file.read(struct.unpack("<I", file.read(4))[0])

    def ask(self, kind, **values):
        frame = message(kind, values)
        self.line.sendall(struct.pack("<I", len(frame)) + frame)
        return self.reply()

    def refusal(self, kind, **values):
        said = self.ask(kind, **values).partition(b"terror\0")[2]
        return said[4:].decode() or None


def test_what_one_connection_may_have(serve):
    server = serve("")
    with contextlib.closing(Client(server)) as client:
        job = struct.unpack_from("<q", client.ask("job-begin").partition(b"njob\0")[2], 4)[0]

        def open_with(attrs):
            return client.refusal("sysout-open", job=job, attrs=attrs)

        try_limit(lambda n: open_with("".join(f"K{k}=1\n" for k in range(n))), 256, "256 attrib")
        try_limit(lambda n: open_with("K=" + "V" * n), 16384, "longer than 16384 bytes")
        assert [open_with("") for _ in range(254)] == [None] * 254
        assert "256 data sets" in open_with("")
        assert [client.refusal("job-begin") for _ in range(255)] == [None] * 255
        assert "256 jobs" in client.refusal("job-begin")


def allow_many_files():
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 8192), most))


def test_the_connections_of_one_user(serve):
    allow_many_files()
    server = serve("")
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(contextlib.closing(Client(server))) for _ in range(1000)]
        assert "no such request" in clients[-1].refusal("nothing")
        assert "1000 of one user" in refusal(server.run("status", check=False))
    wait_for(lambda: server.run("status", check=False).returncode == 0, server.log)


@costly
@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be other users")
def test_the_connections_of_all_users(serve):
    allow_many_files()
    server = serve("")
    # Each thread's stack counts against the cap, used or not. So this looks at what is resident.
    resource.prlimit(server.process.pid, resource.RLIMIT_DATA,
                     resource.getrlimit(resource.RLIMIT_DATA))
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(contextlib.closing(Client(server, 61001 + count % 5)))
                   for count in range(4000)]
        assert "no such request" in clients[-1].refusal("nothing")
        assert "at most 4000" in refusal(server.run("status", check=False))
        with open(f"/proc/{server.process.pid}/statm") as memory:
            assert sanitizer() or int(memory.read().split()[1]) * resource.getpagesize() < MEMORY
    wait_for(lambda: server.run("status", check=False).returncode == 0, server.log)


def test_job_ids_come_round_and_pass_over_those_in_use(serve):
    server = serve("")
    first = server.submit(input="A\n")
    server.stop()
    with contextlib.closing(sqlite3.connect(server.spool / "store" / "catalogue.db")) as catalogue:
        catalogue.executescript("UPDATE spool SET last_job = 9999997")
    server.start()
    later = [server.submit(input="B\n") for _ in range(3)]
    assert "J9999999" in later and first not in later and later[-1].startswith("JOB0000")
    assert server.run("browse", first).stdout + server.run("browse", "J9999999").stdout == "A\nB\n"


def test_commands(serve):
    server = serve(PRINTER)

    def give(command):
        result = server.run("console", command, check=False)
        return result.stdout + result.stderr if result.returncode else None

    try_limit(lambda n: give("$D" + "PRT1".rjust(n - 2)), 4096, "at most 4096 bytes")
    try_limit(lambda n: give(f"$ADD PRT{n},DRIVER=1403,START=NO"), 32767, "PRT1 to PRT32767")
    assert "not understood" not in (give("$F PRT1,99999999") or "")
    assert "'100000000' is not understood" in give("$F PRT1,100000000")


# ---- Forms, fonts and PDFs ----

def test_forms_and_their_files(tmp_path):
    printer = LinePrinter(tmp_path, "1403")

    printer.define("a.fcb", "FCB(MOST) LINES=2400,LPI=12\nFCB(MORE) LINES=2401,LPI=12\n")
    assert pdf.sizes(printer.asa(["1A"], "--fcb", "MOST").path)[0][1] == 200 * 72
    assert "2400" in printer.refusal("--fcb", "MORE")
    printer.define("a.fcb", padded("FCB(BIG) LINES=10\n", 4 * MIB + 1))
    assert "larger than the 4 MB" in printer.refusal("--fcb", "BIG")
    (printer.resources / "a.fcb").unlink()
    with open(printer.resources / "O1BIG", "wb") as member:
        member.truncate(64 * MIB + 1)
    assert "larger than the 64 MB" in printer.refusal("--overlay", "BIG")

    png = io.BytesIO()
    Image.new("1", (8000, 8001)).save(png, "PNG")
    printer.define("wide.png", png.getvalue())
    assert "64 million pixels" in printer.refusal("--overlay", "WIDE")


def test_characters_on_one_position(tmp_path):
    out = LinePrinter(tmp_path, "1403").asa(["1A", *("+" + each for each in "BCDEFGHIJKLM")])
    assert "1 character left out where a position was overprinted" in out.said


def test_bookmarks_move_up_past_16_levels(tmp_path):
    marks = [drawing.bookmark(f"L{level}", level) for level in range(18)]
    outline, levels = drawing.outline(drawing.draw(tmp_path / "a.pdf", drawing.page(*marks))), []
    while outline:
        levels.append([title for title, _, _ in outline])
        outline = outline[-1][2]
    assert len(levels) == 16 and sum(levels, []) == [f"L{level}" for level in range(18)]


# ---- AFP ----

ONE_PAGE = document(page(label("A")))


def nested(kind, depth, inner):
    for _ in range(depth):
        inner = afp.wrap(kind, "", inner)
    return inner


def chain(depth, prefix, make, kind):
    members = {f"{prefix}N{n}": make(include(kind, f"{prefix}N{n + 1}")) for n in range(1, depth)}
    members[f"{prefix}N{depth}"] = make(label("A"))
    return resources(**members) + document(page(include(kind, f"{prefix}N1")))


def with_media(*media):
    return resources(F1A=afp.formdef(*media), O1A=overlay()) + ONE_PAGE


def with_pagedef(*parts):
    return afp.stream(resources(P1A=afp.pagedef(*parts)), "1A")


def with_lnds(*lnds, ccps=()):
    return with_pagedef(*ccps, afp.data_map("MAP", lnds))


def watching_for_changes(count):
    return with_lnds(lnd(0, 40, 1, 1, channel=1, ends=True, test=2), lnd(ccp=1, length=1), ccps=[
        afp.ccp(n, afp.condition("changed", " "), then=(n + 1) % (count + 1))
        for n in range(1, count + 1)])


FIRST = dict(i=0, b=40, space=1, skip=1, channel=1, ends=True)
COSTLY = "medium maps", "data maps", "LNDs"
AFP_LIMITS = {
    "page size": (lambda n: document(page(size=(n, 240))), 200 * 240, "at most 200"),
    "segments": (lambda n: chain(n, "S1", lambda part: afp.wrap("segment", "", part), "IPS"),
                 16, "16 deep"),
    "overlays": (lambda n: chain(n, "O1", overlay, "IPO"), 16, "16 deep"),
    "objects": (lambda n: document(page(nested("graphics", n - 1, b""))), 16, "16 deep"),
    "page groups": (lambda n: document(nested("group", n - 1, page())), 64, "64 deep"),
    "resource groups": (lambda n: resources(O1A=overlay()) * n + ONE_PAGE, 1000, "1000 resource"),
    "medium maps": (lambda n: with_media(afp.medium("M") * n), 32767, "32767 medium maps"),
    "copies": (lambda n: with_media(afp.medium("M", copies=n)), 255, "255 copies"),
    "overlays on a side": (lambda n: with_media(afp.medium(
        "M", afp.side(overlays=range(1, n + 1)), overlays=["O1A"] * n)), 8, "8 overlays"),
    "data maps": (lambda n: with_pagedef(afp.data_map("M", afp.lines(1), fonts=[]) * n),
                  32767, "32767 data maps"),
    "LNDs": (lambda n: with_lnds(*[lnd(**FIRST)] * n), 65535, "65535 LNDs"),
    "fields": (lambda n: with_lnds(lnd(**FIRST, reuse=2), *(
        lnd(reuse=(k + 1) % (n + 1)) for k in range(2, n + 1))), 1000, "over 1000 steps"),
    "CCPs": (watching_for_changes, 256, "256 CCPs"),
}


@pytest.mark.parametrize("limit", [pytest.param(name, marks=costly if name in COSTLY else ())
                                   for name in AFP_LIMITS])
def test_afp(tmp_path, limit):
    make, most, reason = AFP_LIMITS[limit]

    def attempt(count):
        printed = Printed(tmp_path, make(count), check=False)
        assert printed.status in (0, 1)
        return printed.messages if printed.status else None

    try_limit(attempt, most, reason)


@costly
def test_an_afp_page_that_never_ends(tmp_path):
    with open(tmp_path / "data", "wb") as file:
        file.write(field(0xA8A8) + field(0xA8AF))
        file.writelines([field("PTX", b"\x40" * 32000)] * (256 * MIB // 32000 + 1))
    result = fanfold("print", tmp_path / "data", "-o", tmp_path / "a.pdf", check=False)
    (tmp_path / "data").unlink()
    assert "larger than 256 MiB" in refusal(result)


def test_kinds_of_warning(tmp_path):
    printed = Printed(tmp_path, document(*(page(label("A"), fonts=[afp.font(f"X0Q{n}")])
                                           for n in range(150))))
    assert pdf.page_count(printed.path) == 150
    assert 90 <= len(set(re.findall(r"X0Q\d+", printed.messages))) <= 100, printed.messages

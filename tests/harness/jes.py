"""Plays JES to a real fanfold-fss, so that a test can give any order and crash it at any message.
The numbers are the manual's."""

import dataclasses
import re
import socket
import struct
import subprocess
import tempfile
import zlib

from harness import BUILD, PATIENCE

FSS = BUILD / "fss" / "fanfold-fss"
FSA = 0x10001

STOP_FSS, START_FSA, STOP_FSA, START_DEVICE, STOP_DEVICE, QUERY, SET, SYNCH, INTERVENTION = range(
    4, 40, 4)
NORMAL, ABNORMAL, DUMP = 0x80, 0x40, 0x08
BY_PAGES, BY_SECONDS, NEVER = 0x80, 0x40, 0x20
PREVIOUS_CHECKPOINT, NEXT_CHECKPOINT, COPY_START, COPY_END, DATASET_START, DATASET_END = (
    0x80 >> bit for bit in range(6))
FORWARD, BACKWARD, NOT_PAST_END = 0x80, 0x40, 0x20
MORE, FEWER, EXACTLY = 0x80, 0x40, 0x20
COMPLETE, INCOMPLETE, VALID, INVALID = 0x80, 0x40, 0x20, 0x10
MESSAGE, NEEDS_DATASET, TRAILER, END_OF_GROUP, CLEAR_PIPELINE = (0x80 >> bit for bit in range(5))
HALT, RESUME = 0x100, 0x200
END_OF_DATA, NO_DATASET, ENVIRONMENTAL = 0x80, 0x40, 0x20
DONE, REQUEUE, NO_CHECKPOINT, UNPRINTABLE, RESTART_GROUP = 0x80, 0x40, 0x20, 0x10, 0x100
RESPONSE, OBSERVED, TERMINATE, NEEDS_HELP, HELPED, NOT_RESPONDING, RESPONDING = (
    0x80 >> bit for bit in range(7))
JOB_HEADER, JOB_TRAILER, DATASET_HEADER, NEWS, TRACK = 0x80, 0x40, 0x20, 0x10, 0x01

FRAME, BLOCK_HEADER = 65536, 32


def plugin(name):
    return BUILD / "tests" / f"{name}.so"


def encode(kind, fields):
    frame = kind.encode() + b"\0"
    for name, value in fields.items():
        if isinstance(value, dict):
            value = "".join(f"{key}={item}\n" for key, item in value.items())
        tag, data = ((b"n", struct.pack("<q", value)) if isinstance(value, int) else
                     (b"b", value) if isinstance(value, bytes) else
                     (b"t", str(value).encode() + b"\0"))
        frame += tag + name.encode() + b"\0" + struct.pack("<I", len(data)) + data
    return struct.pack("<I", len(frame)) + frame


def decode(frame):
    kind, rest = frame.split(b"\0", 1)
    fields = {"kind": kind.decode()}
    while rest:
        tag, (name, rest) = rest[:1], rest[1:].split(b"\0", 1)
        size = struct.unpack_from("<I", rest)[0]
        data, rest = rest[4:4 + size], rest[4 + size:]
        fields[name.decode()] = (struct.unpack("<q", data)[0] if tag == b"n" else
                                 data[:-1].decode() if tag == b"t" else data)
    return fields


def section(prefix, fields):
    return {name[len(prefix) + 1:]: value for name, value in fields.items()
            if name.startswith(prefix + ".")}


def prefixed(prefix, **fields):
    return {f"{prefix}.{name}": value for name, value in fields.items()}


def spool_file(records, room=FRAME - BLOCK_HEADER):
    """The records as lib/block-format.h lays them out, a block to a frame."""
    blocks = [{"first": 1, "flags": 0, "pieces": [], "size": 0}]
    for number, record in enumerate(records, 1):
        split = False
        while True:
            block = blocks[-1]
            free = room - block["size"] - 2
            if len(record) <= free or (block["size"] == 0 and free > 0):
                piece, record, split = record[:free], record[free:], len(record) > free
                block["pieces"].append(struct.pack("<H", len(piece)) + piece)
                block["size"] += 2 + len(piece)
                block["flags"] |= 2 * split
                if not split:
                    break
            blocks.append({"first": number, "flags": int(split), "pieces": [], "size": 0})
    data = bytearray()
    for index, block in enumerate(blocks):
        flags = block["flags"] | (4 if block is blocks[-1] else 8)
        body = struct.pack("<HHIQq", block["size"], len(block["pieces"]), flags, block["first"], 1)
        body += b"".join(block["pieces"])
        data += bytes(index * FRAME - len(data))
        data += b"FFB\1" + struct.pack("<I", zlib.crc32(body, index * FRAME)) + body
    return data


@dataclasses.dataclass(eq=False)
class Dataset:
    id: int
    records: int
    data: bytearray
    attrs: dict
    flags: int
    extra: dict
    checkpoint: dict = None
    state: str = "ready"  # or out, done, held
    releases: list = dataclasses.field(default_factory=list)


@dataclasses.dataclass(eq=False)
class Group:
    name: str
    datasets: list
    separators: bool
    run: int = 1
    paused: bool = False  # given back, and waiting for the test to let it go on
    cancelled: bool = False


class Crash(Exception):
    """Raised by a test's `spy`, to have the FSS killed before its message is acted on."""


class Jes:
    def __init__(self, folder):
        self.outdir = folder / "out"
        self.outdir.mkdir()
        self.groups, self.datasets, self.heard = [], {}, []
        self.process = self.socket = self.current = self.spy = None
        self.settings, self.pauses = None, True

    # ---- The spool ----

    def dataset(self, content, flags=0, room=FRAME - BLOCK_HEADER, extra=None, **attrs):
        records = [line.encode() for line in content.splitlines()] if isinstance(
            content, str) else content
        attrs = {"CC": "ASA", "ENCODING": "UTF-8", "RECFM": "VBA", "DATATYPE": "LINE", **attrs}
        dataset = Dataset(len(self.datasets) + 1, len(records), spool_file(records, room), attrs,
                          flags, extra or {})
        self.datasets[dataset.id] = dataset
        return dataset

    def submit(self, *datasets, separators=False):
        datasets = [self.dataset(item) if isinstance(item, str) else item for item in datasets]
        self.groups.append(Group(f"G{len(self.groups) + 1:03}", datasets, separators))
        self.post()
        return self.groups[-1]

    def group_of(self, dataset):
        return next(group for group in self.groups if dataset in group.datasets)

    def _select(self):
        def ready(group):
            return [dataset for dataset in group.datasets if dataset.state == "ready"]

        def is_free(group):
            states = {dataset.state for dataset in group.datasets}
            return "ready" in states and not states & {"out", "held"} and not group.paused

        fresh = not (self.current and ready(self.current))
        if fresh:
            self.current = next(filter(is_free, self.groups), None)
        return (ready(self.current) if self.current else []), fresh

    def _getds(self, message):
        ready, fresh = self._select()
        if not ready:
            return self.send("reply", message["fsa"], result=2, error="no work")
        dataset, group, last = ready[0], self.current, len(ready) == 1
        dataset.state = "out"
        flags = dataset.flags | TRACK | group.separators * (fresh * JOB_HEADER | last * JOB_TRAILER)
        fields = prefixed("dataset", id=dataset.id, flags=flags, records=dataset.records,
                          group_flags=fresh * 0x04 | last * 0x20, attrs=dataset.attrs,
                          group_token=f"{group.name}-{group.run}", **dataset.extra)
        fields |= prefixed("separator_data", job_name=group.name, job_id="JOB00001",
                           ddname=f"DD{dataset.id}", dsname=f"TEST.D{dataset.id:07}")
        with tempfile.TemporaryFile(dir=self.outdir.parent) as file:
            file.write(dataset.data)
            file.flush()
            fields |= {"fsa": message["fsa"], "result": 0, **(dataset.checkpoint or {})}
            socket.send_fds(self.socket, [encode("reply", fields)], [file.fileno()])

    def _chkpt(self, message):
        self.datasets[message["dataset"]].checkpoint = prefixed(
            "checkpoint", **section("checkpoint", message))
        if message["flags"]:
            self.send("reply", message["fsa"], result=0)

    def _relds(self, message):
        dataset, release = self.datasets[message["dataset"]], section("release", message)
        group, flags = self.group_of(dataset), release["flags"]
        assert dataset.state == "out"
        assert dataset is next(item for item in group.datasets if item.state == "out")
        dataset.releases.append(release)
        dataset.state = "done" if flags & DONE else "held" if flags & UNPRINTABLE else "ready"
        if flags & NO_CHECKPOINT:
            dataset.checkpoint = None
            group.run += 1
        for other in group.datasets:
            if flags & RESTART_GROUP and other.state != "out":
                other.state, other.checkpoint = "ready", None
            if group.cancelled and other.state == "ready":
                other.state = "done"
        if not flags & DONE:
            group.paused = self.pauses
            self.current = None if group is self.current else self.current
        self.send("reply", message["fsa"], result=0)
        self.post()

    def requeue(self):
        for group in self.groups:
            group.paused = False
        self.post()

    # ---- The FSS ----

    def spawn(self):
        self.socket, theirs = socket.socketpair()
        self.socket.settimeout(PATIENCE)
        with theirs:
            self.process = subprocess.Popen(
                ["sh", "-c", 'exec "$0" TEST 3<&0 </dev/null', FSS], stdin=theirs)
        assert self.expect("connect")["fsa"] == 0

    def start_fsa(self, driver="recorder", fsa=FSA, mode=BY_PAGES, interval=100, **parameters):
        """Gives the CONNECT, or the response that came instead."""
        self.send("order", fsa, **{"order.id": START_FSA}, **prefixed(
            "start", id=fsa, device="PRT1", checkpoint_mode=mode, checkpoint_interval=interval,
            driver=plugin(driver) if plugin(driver).exists() else driver, spacing=0x10,
            parameters={"OUTDIR": self.outdir, **parameters}))
        return self.expect(lambda message: message["kind"] in ("connect", "send"))

    def start(self, *arguments, **settings):
        self.settings = arguments, settings
        self.spawn()
        assert self.start_fsa(*arguments, **settings)["kind"] == "connect"
        assert self.order(START_DEVICE)["code"] == 0
        return self

    def kill(self):
        """What the FSS has sent and JES has not read is lost, as when both die."""
        if self.process:
            self.process.kill()
            self.process.wait()
            self.socket.close()
        self.process = self.current = None
        for dataset in self.datasets.values():
            dataset.state = "ready" if dataset.state == "out" else dataset.state

    def restart(self, **changes):
        self.kill()
        arguments, settings = self.settings
        self.start(*arguments, **{**settings, **changes})

    def stop(self):
        """Stops the FSA and the FSS by order, so that a leak check runs."""
        self.send("order", FSA, **{"order.id": STOP_FSA, "order.stop": NORMAL})
        self.expect("disconnect")
        self.stop_fss()

    def stop_fss(self):
        self.send("order", 0, **{"order.id": STOP_FSS})
        assert self.expect("disconnect")["fsa"] == 0
        assert self.process.wait(PATIENCE) == 0
        self.kill()

    # ---- Messages ----

    def send(self, kind, fsa=FSA, **fields):
        self.socket.sendall(encode(kind, {"fsa": fsa, **fields}))

    def post(self):
        if self.process:
            self.send("post")

    def _read(self, size):
        data = b""
        while len(data) < size:
            piece = self.socket.recv(size - len(data))
            assert piece, f"the FSS ended with {self.process.wait()}"
            data += piece
        return data

    def hear(self):
        message = decode(self._read(struct.unpack("<I", self._read(4))[0]))
        self.heard.append(message)
        assert len(self.heard) < 20000, f"the FSA goes round in circles: {self.log()[-3:]}"
        if self.spy:
            self.spy(message)
        if message["kind"] in ("getds", "chkpt", "relds"):
            getattr(self, "_" + message["kind"])(message)
        return message

    def expect(self, wanted):
        while True:
            message = self.hear()
            if wanted(message) if callable(wanted) else message["kind"] == wanted:
                return message

    def until(self, condition):
        while not condition():
            self.hear()

    def all(self, kind, **fields):
        return [message for message in self.heard
                if message["kind"] == kind and fields.items() <= message.items()]

    def log(self, severity=None):
        return [message["text"] for message in self.all("message")
                if severity in (None, message["severity"])]

    def response(self):
        return section("response", self.expect(
            lambda message: message["kind"] == "send" and message["type"] == RESPONSE))

    def order(self, order, fsa=FSA, **fields):
        self.send("order", fsa, **{"order.id": order}, **fields)
        return self.response()

    def insist(self, order, **fields):
        """For the orders that wait for the stacker, but only for a second at a time."""
        while "still running out" in (response := self.order(order, **fields)).get("reason", ""):
            pass
        return response

    def synch(self, **fields):
        response = self.order(SYNCH, **prefixed("synch", **{"to": 0, **fields}))
        if fields.get("interrupt", 0) & COMPLETE and fields.get("flags", 0) & END_OF_GROUP:
            self.group_of(self.datasets[response["dataset"]]).cancelled = True
        return response

    def key(self, key):
        return self.order(SET, **prefixed("set", flags=0x100, control=key))

    def stop_device(self, how=NORMAL):
        return self.insist(STOP_DEVICE, **{"order.stop": how})

    # ---- The recorder ----

    def feed(self, pages):
        """Lets so many more pages reach the observation point."""
        before = len(self.heard)
        self.key(f"FEED {pages}")
        if not any(message.get("text") == "fed" for message in self.heard[before:]):
            self.expect(lambda message: message.get("text") == "fed")
        return self.order(SET, **prefixed("set", flags=0))

    def finish(self):
        """Prints all that is queued, and gives the labels in the stacker."""
        self.key("FEED -1")
        self.requeue()
        while self.waiting():
            self.until(lambda: not any(item.state == "ready" for item in self.waiting()) or any(
                group.paused for group in self.groups))
            self.insist(INTERVENTION, **prefixed("intervention", required=0, forms="STD"))
            self.requeue()
        return self.labels()

    def waiting(self):
        return [item for group in self.groups for item in group.datasets
                if item.state == "out" or item.state == "ready" and not any(
                    other.state == "held" for other in group.datasets)]

    def files(self):
        return sorted((path for path in self.outdir.iterdir() if path.suffix != ".part"),
                      key=lambda path: [int(n) for n in re.findall(r"\d+", re.sub(
                          r"-[0-9a-f]{8}-", "-", path.name))])

    def pages(self):
        return [line for path in self.files() for line in path.read_text().splitlines()]

    def labels(self):
        return [label_of(page) for page in self.pages()]


def label_of(page):
    """PAGE-7 for a page of harness.listing; for a separator, its kind."""
    if found := re.match(r"\d+ \w+ \d+:([A-Z]+-\d+)", page):
        return found[1]
    if re.fullmatch(r"\d+ \w+", page):
        return "blank"
    found = re.search(r"NOTE\w*|\b(START|CONT|END)\b", page)
    return found[0] if found else "dataset"


def span(label, first, last):
    return [f"{label}-{page}" for page in range(first, last + 1)]


def running(tmp_path):
    """The body of a fixture."""
    jes = Jes(tmp_path)
    try:
        yield jes
        if jes.process:
            jes.stop()
    finally:
        jes.kill()

"""Enough of IPP (RFC 8010) to list a printer's jobs, and a proxy that makes a printer misbehave."""

import contextlib
import http.client
import http.server
import struct
import threading

from . import PATIENCE

PRINT_JOB, CREATE_JOB, SEND_DOCUMENT, CANCEL_JOB, GET_JOB, GET_JOBS, GET_PRINTER = (
    2, 5, 6, 8, 9, 10, 11)
NOT_FOUND, WRONG_VERSION = 0x406, 0x503
JOB_GROUP, END, INTEGER, ENUM, NAME, KEYWORD, URI, CHARSET, LANGUAGE = (
    2, 3, 0x21, 0x23, 0x42, 0x44, 0x45, 0x47, 0x48)
STATES = dict(enumerate(
    ["pending", "held", "processing", "stopped", "canceled", "aborted", "completed"], 3))


def attribute(tag, name, value):
    value = struct.pack(">i", value) if isinstance(value, int) else value.encode()
    return struct.pack(f">BH{len(name)}sH", tag, len(name), name.encode(), len(value)) + value


def message(code, *attributes):
    """A request or a reply, with attributes in its operation group."""
    return (struct.pack(">HHIB", 0x200, code, 1, 1)
            + attribute(CHARSET, "attributes-charset", "utf-8")
            + attribute(LANGUAGE, "attributes-natural-language", "en")
            + b"".join(attributes) + bytes([END]))


def post(port, path, body):
    with contextlib.closing(http.client.HTTPConnection("localhost", port, PATIENCE)) as connection:
        connection.request("POST", path, body, {"Content-Type": "application/ipp"})
        return connection.getresponse().read()


def request(port, path, operation, *attributes):
    uri = attribute(URI, "printer-uri", f"ipp://localhost:{port}{path}")
    return post(port, path, message(operation, uri, *attributes))


def groups(data, wanted):
    """For each group with that tag, the first value of each attribute."""
    found, group, at = [], {}, 8
    while (tag := data[at]) != END:
        at += 1
        if tag < 0x10:
            group = {}
            found += [group] * (tag == wanted)
            continue
        fields = []
        for _ in "name", "value":
            size = int.from_bytes(data[at:at + 2])
            fields.append(data[at + 2:at + 2 + size])
            at += 2 + size
        name, value = fields
        group.setdefault(name.decode(), int.from_bytes(value) if tag in (INTEGER, ENUM)
                         else value.decode(errors="replace"))
    return found


def jobs(port, path):
    """Oldest first."""
    reply = request(port, path, GET_JOBS, attribute(KEYWORD, "which-jobs", "all"),
                    attribute(KEYWORD, "requested-attributes", "all"))
    found = [job | {"job-state": STATES[job["job-state"]]} for job in groups(reply, JOB_GROUP)]
    return sorted(found, key=lambda job: job["job-id"])


class Call(http.server.BaseHTTPRequestHandler):
    """A request, as a proxy's `meddle` sees it."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        head = self.rfile.read(4)
        self.operation = int.from_bytes(head[2:])
        self.body = head
        self.server.operations.append(self.operation)
        with contextlib.suppress(OSError):
            reply = self.server.meddle(self)
            if reply is not None:
                return self.answer(200, reply)
        self.close_connection = True

    def read(self):
        self.body += self.rfile.read(int(self.headers["Content-Length"]) - len(self.body))

    def forward(self):
        """Gives the printer's reply."""
        self.read()
        return post(self.server.printer_port, self.path, self.body)

    def answer(self, status, body=b"", **headers):
        self.read()
        self.send_response(status)
        for name, value in {"Content_Type": "application/ipp", "Content_Length": len(body),
                            **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


class Proxy(http.server.ThreadingHTTPServer):
    """Stands before a printer. `meddle(call)` gives the reply, or None to hang up. It may wait for
    `ended`. `tls` is an ssl.SSLContext."""

    def __init__(self, printer, meddle=Call.forward, tls=None):
        super().__init__(("127.0.0.1", 0), Call)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.printer_port, self.meddle, self.operations = printer.port, meddle, []
        self.ended = threading.Event()
        self.uri = f"ipp{'s' * bool(tls)}://localhost:{self.server_address[1]}/ipp/print"
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()

    def handle_error(self, *arguments):
        """Clients are killed on purpose."""

    def __exit__(self, *arguments):
        self.ended.set()
        self.shutdown()
        self.server_close()

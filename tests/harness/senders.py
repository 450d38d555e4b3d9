"""Senders for the tests: a socket printer, an LPD client, and what mainframes print."""

import socket

from . import PATIENCE


class SocketPrinter:
    """Listens, as Hercules does. One that is `late` has its port, but refuses until it sends."""

    def __init__(self, late=False, path=None):
        self.listener = socket.socket(socket.AF_UNIX if path else socket.AF_INET)
        self.listener.bind(path or ("127.0.0.1", 0))
        if not late:
            self.listener.listen()
        self.listener.settimeout(PATIENCE)
        self.address = path or f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.line = None

    def send(self, data):
        if not self.line:
            self.listener.listen()
            self.line = self.listener.accept()[0]
            if self.line.family == socket.AF_INET:
                self.line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.line.sendall(data.encode("latin-1") if isinstance(data, str) else data)

    def drop(self):
        if self.line:
            self.line.close()
        self.line = None

    def close(self):
        self.drop()
        self.listener.close()


class Lpd:
    """One connection, by RFC 1179. Each step gives the server's answer."""

    def __init__(self, port, source="127.0.0.1"):
        self.line = socket.create_connection(("127.0.0.1", port), PATIENCE, (source, 0))

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.line.close()

    def ask(self, data):
        self.line.sendall(data.encode() if isinstance(data, str) else data)
        return self.line.recv(1)

    def file(self, kind, name, data):
        data = data.encode() if isinstance(data, str) else data
        answer = self.ask(f"{kind}{len(data)} {name}\n")
        return self.ask(data + b"\0") if answer == b"\0" else answer

    def control(self, *lines):
        return self.file("\2", "cfA001host", "".join(line + "\n" for line in lines))

    def data(self, data, name="dfA001host"):
        return self.file("\3", name, data)

    def rest(self, last=b""):
        """Sends the last bytes, and gives all that the server says until it closes."""
        self.line.sendall(last)
        self.line.shutdown(socket.SHUT_WR)
        return b"".join(iter(lambda: self.line.recv(4096), b""))


def mvs_line(word, number, name, sysout="A"):
    """The 132 columns of a JES2 separator line of MVS 3.8j."""
    return (f"****{sysout}  {word:^5}  JOB {number:4}  {name:8}  {'A.PROGRAMMER':20}  ROOM R101  "
            f" 9.05.07 AM 15 JAN 24  PRINTER1  SYS SYSA  JOB {number:4}  {word:^5}  {sysout}****\n")


def mvs_job(number, name, body, ends=4, sysout="A"):
    return (f"TOP-{number}\n\n" + mvs_line("START", number, name, sysout) * 4 + "\f" + body
            + f"\fBOTTOM-{number}\n\n" + mvs_line("END", number, name, sysout) * ends + "\f")


def zos_job(number, name, body):
    def box(word):
        edge = f"**{word:*<8}" * 8
        rows = {"JOBID:": f"JOB{number:05}", "JOB NAME:": name, "USER ID:": "IBMUSER",
                "SYSOUT CLASS:": "C", "NAME:": "J SMITH", "ROOM:": "B12", "SYSTEM:": "ZOS1"}
        return "\n".join([edge, *(f"* {k:15}{v:62}*" for k, v in rows.items()), edge, ""])

    return f"TOP-{number}\n\n{box('START')}\f{body}\fBOTTOM-{number}\n\n{box('END')}\f"


def vm_file(number, name, body):
    header = (f"TOP-{number}\n\nLOCATION  USERID      VM370CE     USER01\n\n"
              f"SPOOL FILE NAME TYPE  {name:8} LISTING\nSPOOL FILE ID         {number:04}\n")
    return f"\r\f{header}\f{header}\f{body}"

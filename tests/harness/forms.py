"""Writes one report in each of the forms in which reports reach Linux.

A report is a list of lines, each an ASA character and its text. The layouts are those of IBM's
DFSMS manuals and of GnuCOBOL's runtime configuration.
"""

import struct

SPACES = {" ": 1, "0": 2, "-": 3, "+": 0}


def asa(report, encoding="cp037"):
    return [line.encode(encoding) for line in report]


def machine(report, encoding="cp037"):
    """Each line is written with the motion that ASA puts before the next one."""
    def code(control):
        if control in SPACES:
            return SPACES[control] << 3 | 1
        return 0x81 | int(control, 16) << 3

    after = [line[0] for line in report[1:]] + [" "]
    return [b"\x8b"] + [bytes([code(control)]) + line[1:].encode(encoding)
                        for line, control in zip(report, after)]


def printed(report, end="\n"):
    """As a program on Linux writes it: form feeds, line feeds, and returns to overprint."""
    motions = {"1": end + "\f", "+": "\r", " ": end, "0": end * 2, "-": end * 3}
    return report[0][1:] + "".join(motions[line[0]] + line[1:] for line in report[1:]) + end


def lines(records, end=b"\n"):
    return b"".join(record + end for record in records)


def fixed(records, lrecl=133, blank=b"\x40"):
    return b"".join(record.ljust(lrecl, blank) for record in records)


def described(data, segment=0):
    return struct.pack(">HBB", len(data) + 4, segment, 0) + data


def rdw(records):
    return b"".join(described(record) for record in records)


def blocked(pieces, size, word=described):
    blocks = [b""]
    for piece in pieces:
        if blocks[-1] and len(blocks[-1]) + len(piece) + 4 > size:
            blocks.append(b"")
        blocks[-1] += piece
    return b"".join(word(block) for block in blocks)


def bdw(records, size=1000):
    return blocked([described(record) for record in records], size)


def tape(records):
    return blocked([described(record) for record in records], 40000,
                   lambda block: struct.pack(">I", 0x80000004 + len(block)) + block)


def segments(records, most=25):
    for record in records:
        parts = [record[at:at + most] for at in range(0, len(record), most)] or [b""]
        flags = [0] if len(parts) == 1 else [1] + [3] * (len(parts) - 2) + [2]
        yield from map(described, parts, flags)


def spanned(records):
    return blocked(segments(records), 120)


def prefixed(records, layout=">H", extra=0):
    return b"".join(struct.pack(layout, len(record) + extra) + record for record in records)


def structured_fields(data):
    while data:
        size = 1 + struct.unpack(">H", data[1:3])[0]
        yield data[:size]
        data = data[size:]


def text(report, end="\n"):
    return "".join(line + end for line in report)


FORMS = {
    "ASA text": lambda r: text(r).encode(),
    "CRLF": lambda r: text(r, "\r\n").encode(),
    "CR only": lambda r: text(r, "\r").encode(),
    "no last line end": lambda r: text(r)[:-1].encode(),
    "closing 1A": lambda r: text(r, "\r\n").encode() + b"\x1a",
    "trailing blanks": lambda r: text([line.ljust(133) for line in r]).encode(),
    "UTF-8 with a mark": lambda r: text(r).encode("utf-8-sig"),
    "UTF-16 with a mark": lambda r: text(r, "\r\n").encode("utf-16"),
    "UTF-16BE": lambda r: text(r).encode("utf-16-be"),
    "UTF-16LE": lambda r: text(r).encode("utf-16-le"),
    "UTF-32": lambda r: text(r).encode("utf-32"),
    "Windows-1252": lambda r: text(r, "\r\n").encode("cp1252"),
    "NEL from iconv": lambda r: text(r, "\x85").encode(),
    "form feeds": lambda r: printed(r).encode(),
    "form feeds and CRLF": lambda r: printed(r, "\r\n").encode(),
    "EBCDIC form feeds": lambda r: printed(r, "\x85").encode("cp037"),
    "EBCDIC NL": lambda r: lines(asa(r), b"\x15"),
    "EBCDIC LF": lambda r: lines(asa(r), b"\x25"),
    "EBCDIC CRLF": lambda r: lines(asa(r), b"\x0d\x25"),
    "machine NL": lambda r: lines(machine(r), b"\x15"),
    "machine ASCII": lambda r: lines(machine(r, "utf-8")),
    "FBA 133": lambda r: fixed(asa(r)),
    "FBA 147": lambda r: fixed(asa(r), 147),
    "FBA with a line end": lambda r: fixed(asa(r)) + b"\r\n",
    "FBA in ASCII": lambda r: fixed(asa(r, "cp1252"), blank=b" "),
    "FBM": lambda r: fixed(machine(r)),
    "VBA RDW": lambda r: rdw(asa(r)),
    "VBA RDW in ASCII": lambda r: rdw(asa(r, "utf-8")),
    "VBM RDW": lambda r: rdw(machine(r)),
    "VBA BDW": lambda r: bdw(asa(r)),
    "VA unblocked": lambda r: bdw(asa(r), 0),
    "VBM BDW": lambda r: bdw(machine(r)),
    "VBA tape blocks": lambda r: tape(asa(r)),
    "VBSA": lambda r: spanned(asa(r)),
    "VBSA RDW": lambda r: b"".join(segments(asa(r))),
    "2-byte lengths": lambda r: prefixed(asa(r)),
    "2-byte lengths, machine": lambda r: prefixed(machine(r)),
    "2-byte lengths that count themselves": lambda r: prefixed(asa(r), extra=2),
    "GnuCOBOL 0": lambda r: prefixed(asa(r, "utf-8"), ">Hxx"),
    "GnuCOBOL 1": lambda r: prefixed(asa(r, "utf-8"), ">I"),
    "GnuCOBOL 2": lambda r: prefixed(asa(r, "utf-8"), "<I"),
    "GnuCOBOL 3": lambda r: prefixed(asa(r, "utf-8")),
}

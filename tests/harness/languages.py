"""Reads what printers were sent, by the formats' specifications."""

import collections
import re
import struct

from PIL import Image

from . import need, run

Raster = collections.namedtuple("Raster", "image dpi duplex")
Text = collections.namedtuple("Text", "text x y pitch")
PclPage = collections.namedtuple("PclPage", "landscape texts image")

UEL = b"\x1b%-12345X"
MODES = {1: "1;I", 8: "L", 24: "RGB"}


def _unpack_page(data, at, width, height, bits):
    """PWG 5102.4, section 4.4, which Apple raster shares."""
    unit, size = max(1, bits // 8), (width * bits + 7) // 8
    pixels = bytearray()
    while len(pixels) < size * height:
        repeats, row = data[at] + 1, bytearray()
        at += 1
        while len(row) < size:
            count = data[at]
            taken = unit * (1 if count < 128 else 257 - count)
            row += data[at + 1:at + 1 + taken] * (count + 1 if count < 128 else 1)
            at += 1 + taken
        assert len(row) == size
        pixels += row * repeats
    assert len(pixels) == size * height
    mode = MODES[bits]
    return Image.frombytes(mode.split(";")[0], (width, height), bytes(pixels), "raw", mode), at


def raster(path):
    """The pages of a PWG or Apple raster file."""
    data, pages = path.read_bytes(), []
    apple = data.startswith(b"UNIRAST\0")
    assert apple or data.startswith(b"RaS2PwgRaster\0")
    at = 12 if apple else 4
    while at < len(data):
        if apple:
            bits, sides, width, height, dpi = struct.unpack_from(">BxB9xIII", data, at)
            duplex = sides > 1
        else:
            duplex, dpi, width, height, bits = struct.unpack_from(">272xII92xII8xI", data, at)
        image, at = _unpack_page(data, at + (32 if apple else 1796), width, height, bits)
        pages.append(Raster(image, dpi, bool(duplex)))
    return pages


def ink_box(image):
    return image.convert("L").point(lambda value: 255 * (value < 128)).getbbox()


def difference(one, other):
    """How much of their ink two pictures of a sheet do not share, seen from afar: 0 to 1."""
    one, other = (image.convert("L").resize((85, 110), Image.BOX).tobytes()
                  for image in (one, other))
    return sum(abs(a - b) for a, b in zip(one, other)) / sum(255 - v for v in one + other)


def unframe(job):
    """The PJL commands before a document, and the document."""
    match = re.fullmatch(rb"%b((?:@PJL[^\n]*\n)+)(.*?)%b@PJL EOJ\r\n%b" % ((re.escape(UEL),) * 3),
                         job, re.S)
    return match[1].decode().splitlines(), match[2]


def postscript_to_pdf(data, path):
    run(need("gs"), "-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-dAutoRotatePages=/None",
        "-sDEVICE=pdfwrite", f"-sOutputFile={path}", "-", input=data)
    return path


def _unpack_bits(data):
    row, at = bytearray(), 0
    while at < len(data):
        count = data[at]
        taken = count + 1 if count < 128 else 1
        row += data[at + 1:at + 1 + taken] * (1 if count < 128 else 257 - count)
        at += 1 + taken
    return bytes(row)


def _pcl_commands(data):
    """Gives ("&aH", 72.5), ("text", b"..."), ("*bW", a row) and ("eject", None)."""
    start, field = re.compile(rb"\x1bE|\f|\x1b([!-/][`-~]?)|[^\0-\x1f]+"), re.compile(
        rb"([-\d.]*)([@-~])")
    at = 0
    while at < len(data):
        match = start.match(data, at)
        at = match.end()
        if not match[0].startswith(b"\x1b"):
            yield ("eject", None) if match[0] == b"\f" else ("text", match[0])
        while match[1]:
            number, letter = field.match(data, at).groups()
            at += len(number) + 1
            name, value = (match[1] + letter.upper()).decode(), float(number or 0)
            if name == "*bW":
                value, at = _unpack_bits(data[at:at + int(value)]), at + int(value)
            yield name, value
            if letter.isupper():
                break


def pcl(data):
    """The pages of a PCL 5 job on letter paper. Places are points from the sheet's corner."""
    pages, texts, rows, state, charset = [], [], [], {}, "ascii"
    for name, value in _pcl_commands(data):
        state[name] = value
        charset = {"(N": "latin-1", "(U": "cp437"}.get(name, charset)
        if name == "text":
            inset = 14.4 if state["&lO"] else 18
            texts.append(Text(value.decode(charset), state["&aH"] / 10 + inset, state["&aV"] / 10,
                              state["(sH"]))
            state["&aH"] += 720 * len(value) / state["(sH"]
        elif name == "*bW":
            rows.append(value.ljust(320, b"\0"))
        elif name == "eject":
            image = Image.new("1", (2550, 3300), 1) if rows else None
            if rows:
                image.paste(Image.frombytes("1", (2560, len(rows)), b"".join(rows), "raw", "1;I"),
                            (75, 0))
            pages.append(PclPage(bool(state["&lO"]), texts, image))
            texts, rows = [], []
    return pages

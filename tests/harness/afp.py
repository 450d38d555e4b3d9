"""Builds AFP data from the layouts in the AFP Consortium's references. Lengths are in 1/240 inch.

Each function gives bytes, and `stream` puts records together as a mainframe would."""

import io
import re

from PIL import Image

from . import fanfold, pdf, run

IDS = dict(
    CCP=0xA7CA, CFI=0x8C8A, CPC=0xA787, CPD=0xA687, CPI=0x8C87, FDX=0xEEEC, FNC=0xA789, FND=0xA689,
    FNG=0xEE89, FNI=0x8C89, FNM=0xA289, FNO=0xAE89, ICP=0xAC7B, IDD=0xA6FB, IDM=0xABCA, IID=0xA67B,
    IMM=0xABCC, IOB=0xAFC3, IOC=0xA77B, IPD=0xEEFB, IPO=0xAFD8, IPS=0xAF5F, IRD=0xEE7B, LNC=0xAAE7,
    LND=0xA6E7, MCC=0xA288, MCF=0xAB8A, MCF1=0xB18A, MDD=0xA688, MIO=0xABFB, MMC=0xA788, MMO=0xB1DF,
    MSU=0xABEA, NOP=0xEEEE, OBD=0xA66B, OBP=0xAC6B, OCD=0xEE92, PGD=0xA6AF, PGP=0xB1AF, PMC=0xA7AF,
    PTD=0xB19B, PTX=0xEE9B, TLE=0xA090)
OBJECTS = dict(
    document=0xA8, group=0xAD, page=0xAF, environment=0xC9, text=0x9B, area=0xC7, coded_font=0x8A,
    charset=0x89, resources=0xC6, resource=0xCE, overlay=0xDF, segment=0x5F, im=0x7B, ioca=0xFB,
    codepage=0x87, graphics=0xBB, bar_code=0xEB, formdef=0xCD, medium=0xCC, pagedef=0xCB,
    data_map=0xCA, subcase=0xE3, container=0x92)
CONTROLS = dict(
    AMB=0xD2, AMI=0xC6, RMB=0xD4, RMI=0xC8, SBI=0xD0, SIM=0xC0, BLN=0xD8, SCFL=0xF0, STO=0xF6,
    SVI=0xC4, SIA=0xC2, TRN=0xDA, RPS=0xEE, DIR=0xE4, DBR=0xE6, BSU=0xF2, ESU=0xF4, STC=0x74,
    SEC=0x80, USC=0x76, OVS=0x72, TBM=0x78, GLC=0x6C)
LETTER = 2040, 2640
UNITS = b"\0\0\x09\x60\x09\x60"
POINTS = 72 / 240


def number(value, width=2):
    return (value % 256 ** width).to_bytes(width, "big")


def numbers(*values, width=2):
    return b"".join(number(value, width) for value in values)


def angle(degrees):
    return number(degrees % 360 * 128)


def ebcdic(words):
    return words if isinstance(words, bytes) else words.encode("cp500")


def name(words):
    return ebcdic(words.ljust(8))


def triplet(kind, *parts):
    data = b"".join(parts)
    return bytes([len(data) + 2, kind]) + data


def named(kind, words):
    return triplet(0x02, bytes([kind, 0]), ebcdic(words))


def field(kind, *parts, flags=0):
    data = b"".join(parts)
    identifier = number(IDS.get(kind, kind))
    return b"\x5A" + number(len(data) + 8) + b"\xD3" + identifier + bytes([flags, 0, 0]) + data


def pieces(kind, data, size=30000):
    return b"".join(field(kind, data[at:at + size]) for at in range(0, len(data), size))


def wrap(kind, title, *parts):
    category = OBJECTS[kind]
    return field(0xA800 + category, name(title)) + b"".join(parts) + field(0xA900 + category)


def resources(**objects):
    return wrap("resources", "", *(wrap("resource", *each) for each in objects.items()))


def document(*parts):
    return wrap("document", "DOC", *parts)


def tag(attribute, value):
    return field("TLE", named(0x0B, attribute), triplet(0x36, b"\0\0", ebcdic(value)))


def invoke(kind, title):
    return field(kind, name(title))


def include(kind, title, x=0, y=0, turn=None):
    return field(kind, name(title), numbers(x, y, width=3), b"" if turn is None else angle(turn))


def font(coded=None, charset=None, codepage="T1V10500", twips=None, turn=0):
    """The triplets that map a font."""
    names = named(0x8E, name(coded)) if coded else (named(0x86, name(charset))
                                                    + named(0x85, name(codepage)))
    size = triplet(0x1F, b"\5\5", number(twips), bytes(14)) if twips else b""
    return names + size + triplet(0x26, angle(turn))


GT10 = font("X0GT10")


def environment(size=LETTER, fonts=(GT10,), initial=b""):
    groups = [each + triplet(0x24, bytes([5, n])) for n, each in enumerate(fonts, 1)]
    mapped = field("MCF", *(number(len(each) + 2) + each for each in groups)) if fonts else b""
    measures = UNITS + numbers(*size, width=3)
    return wrap("environment", "", mapped, field("PGD", measures, bytes(3)),
                field("PTD", measures, bytes(2), initial))


def page(*parts, **options):
    return wrap("page", "PAGE", environment(**options), *parts)


def overlay(*parts, **options):
    return wrap("overlay", "", environment(**options), *parts)


def control(kind, *parts):
    """An unchained text control. A number takes two bytes."""
    data = b"".join(number(part) if isinstance(part, int) else ebcdic(part) for part in parts)
    return b"\x2B\xD3" + bytes([len(data) + 2, CONTROLS[kind]]) + data


def at(i, b, *words):
    return control("AMI", i) + control("AMB", b) + b"".join(map(ebcdic, words))


def use(font_id):
    return control("SCFL", bytes([font_id]))


def text(*parts, cut=30000):
    return wrap("text", "", pieces("PTX", b"".join(map(ebcdic, parts)), cut))


def label(words, x=240, y=240):
    return text(at(x, y, words))


def im_image(width, height, *parts, x=0, y=0, scale=1000, colour=0xFFFF):
    """`parts` are rasters, or cells."""
    return wrap("im", "", field("IOC", numbers(x, y, width=3), angle(0), angle(90), bytes(8),
                                numbers(scale, scale, -1)),
                field("IID", bytes(12), UNITS, numbers(width, height), bytes(6),
                      numbers(width, height, 1, colour)), *parts)


def cell(x, y, size, fill, bits):
    return field("ICP", numbers(x, y, *size, *fill)) + field("IRD", bits)


def area(x, y, size, turn=0, from_page=False):
    measures = triplet(0x4B, UNITS) + triplet(0x4C, b"\2", numbers(*size, width=3))
    return field("OBD", measures) + field("OBP", b"\1\x17", numbers(x, y, width=3), angle(turn),
                                          angle(turn + 90), bytes(9), angle(90), bytes([from_page]))


def ioca(size, data, compression=0x03, bits=1, x=0, y=0, frame=None, mapping=0x20, turn=0,
         items=b"", descriptor=b""):
    measures = b"\0" + numbers(2400, 2400, *size)
    content = (b"\x70\0\x91\1\xFF\x94\x09" + measures
               + bytes([0x95, 2, compression, 1, 0x96, 1, bits])
               + items)
    for start in range(0, len(data), 8000):
        content += b"\xFE\x92" + number(len(data[start:start + 8000])) + data[start:start + 8000]
    group = wrap("area", "", area(x, y, frame or size, turn),
                 field("MIO", b"\0\5", triplet(0x04, bytes([mapping]))),
                 field("IDD", measures, descriptor))
    return wrap("ioca", "", group, pieces("IPD", content + b"\x93\0\x71\0", 5000))


def include_object(title, x, y, size, mapping=0x20, category=0xFB):
    return field("IOB", name(title), bytes([0, category]), numbers(x, y, width=3), angle(0),
                 angle(90), b"\xFF" * 6, b"\1", triplet(0x4B, UNITS),
                 triplet(0x4C, b"\2", numbers(*size, width=3)), triplet(0x04, bytes([mapping])))


def character_id(character):
    return name(f"UNIC{ord(character):04X}")


def codepage(codes):
    """`codes` gives each character its code."""
    return wrap("codepage", "", field("CPD", bytes(42)),
                field("CPC", character_id(" "), bytes([0, 10, 0, codes[" "], 0])),
                field("CPI",
                      *(character_id(each) + bytes([0, code]) for each, code in codes.items())))


def charset(glyphs, advance=24, points=10, typeface="TEST", outline=False):
    """`glyphs` gives each character its rows, as texts in which # is ink. The box stands on the
    baseline, two dots from the pen. In an outline font, `advance` is in 1/1000 em."""
    index = boxes = patterns = b""
    for n, (character, rows) in enumerate(glyphs.items()):
        width = len(rows[0])
        index += character_id(character) + numbers(advance, len(rows), 0, 0, n, 2, width, 0, 0,
                                                   len(rows))
        boxes += numbers(width - 1, len(rows) - 1) + number(len(patterns), 4)
        for row in rows:
            bits = "".join("01"[dot == "#"] for dot in row).ljust(-(-width // 8) * 8, "0")
            patterns += number(int(bits, 2), len(bits) // 8)
    units = b"\x1E\0\0\2\2" + numbers(1000, 1000) if outline else b"\5\0\0" + UNITS
    return wrap("charset", "",
                field("FND", ebcdic(typeface.ljust(32)), b"\5\5", numbers(0, points * 10),
                      bytes(42)),
                field("FNC", b"\1", units, bytes(4), bytes([26, 28, 0, 0, 0, 0, 22, 8])),
                field("FNO", bytes(8), number(advance), bytes(16)),
                field("FNM", boxes), field("FNI", index), pieces("FNG", patterns))


def coded_font(charset_name, codepage_name, twips=0):
    return wrap("coded_font", "", field("CFI", name(charset_name), name(codepage_name),
                                        number(twips), bytes(7)))


def side(duplex=1, overlays=(), hide=(), n_up=None, constant=False, tray=None):
    """The keywords of an MMC. `duplex` is 1 for simplex, 2 for duplex and 3 for tumble."""
    pairs = [(0xF4, duplex), (0xF9, constant), (0xFC, n_up), (0xE1, tray)]
    pairs += [(0xF2, each) for each in overlays] + [(0xF3, each) for each in hide]
    return b"".join(bytes(pair) for pair in pairs if pair[1])


def place(x=0, y=0, back=False, partition=0, turn=0, rest=b""):
    return (bytes([10 + len(rest)]) + numbers(x, y, width=3) + angle(turn)
            + bytes([partition * 16 + back]) + rest)


def medium(title, *sides, places=(place(),), overlays=(), suppressions=(), size=(0, 0),
           orientation=0, copies=1, more=b""):
    """Overlays and suppressions get the ids 1, 2... Each of `sides` is for `copies` copies."""
    sides = sides or [side()]
    return wrap(
        "medium", title,
        field("MMO", b"\x0C\0\0\0", *(bytes([n, 0, 0, 0]) + name(each)
                                      for n, each in enumerate(overlays, 1))),
        field("MSU", *(name(each) + number(n) for n, each in enumerate(suppressions, 1))),
        field("PGP", b"\1", *places),
        field("MDD", UNITS, numbers(*size, width=3), b"\0", triplet(0x68, bytes([orientation]))),
        field("MCC",
              *(numbers(n * copies + 1, (n + 1) * copies, n + 1) for n in range(len(sides)))),
        *(field("MMC", bytes([n, 0xFF]), each) for n, each in enumerate(sides, 1)), more)


def formdef(*media):
    return wrap("formdef", "", *media)


def lnd(i=None, b=None, space=0, skip=0, reuse=0, channel=0, start=0, length=-1, font_id=None,
        turn=0, ends=False, fixed=False, relative=False, suppression=None, colour=None, test=0,
        ccp=None, subpage=0, triplets=b""):
    """`ends` is for spacing. A skip ends the page wherever `skip` is 1."""
    flags = {0x8000: skip == 1, 0x4000: ends, 0x2000: i is not None, 0x1000: b is not None,
             0x0800: font_id, 0x0400: suppression, 0x0200: reuse, 0x0100: fixed, 0x0020: colour,
             0x0010: ccp, 0x0008: triplets, 0x0004: relative}
    return field("LND", numbers(sum(flag for flag, on in flags.items() if on), i or 0, b or 0),
                 angle(turn), angle(turn + 90), bytes([font_id or 0, channel]),
                 numbers(skip, space, reuse), name(suppression or ""), b"\0", number(start, 4),
                 numbers(length, colour or 0, test), bytes([subpage]), number(ccp or 0), triplets)


def lines(count, i=240, b=240, step=40, **options):
    """The LNDs of a plain page, with channel 1 on its first line."""
    return [lnd(i, b + n * step, space=(n + 1) % count + 1, skip=1, channel=n == 0,
                ends=n == count - 1, **options) for n in range(count)]


def data_map(title, lnds, fixed="", **options):
    subcase = wrap("subcase", "", field("LNC", number(len(lnds))), *lnds,
                   field("FDX", ebcdic(fixed)))
    return wrap("data_map", title, environment(**options), subcase)


def condition(test, string="", timing=1, medium_map=0, data=0):
    """A map is a name, or 1 for the same, 3 for the first and 4 for the next."""
    def action(choice):
        return b"\2" + name(choice) if isinstance(choice, str) else bytes([choice]) + name("")

    tests = "changed", "=", "<", "<=", ">", ">=", "!=", "always"
    return (bytes([timing]) + action(medium_map) + action(data) + bytes([tests.index(test)])
            + ebcdic(string))


def ccp(identifier, *conditions, then=0, flags=0):
    size = len(conditions[0])
    return field("CCP", numbers(identifier, then), bytes([flags, 0]),
                 numbers(len(conditions), size, size - 20), *conditions)


def pagedef(*parts):
    return wrap("pagedef", "", *parts)


def records(data):
    start = 0
    while start < len(data):
        end = start + int.from_bytes(data[start + 1:start + 3], "big") + 1
        yield data[start:end]
        start = end


def stream(*parts):
    """Variable records with descriptor words. A text is a line with its ASA control, a pair is a
    machine code and its line, and bytes are structured fields."""
    def cut(part):
        if isinstance(part, tuple):
            return [bytes([part[0]]) + part[1].encode("cp037")]
        return [part.encode("cp037")] if isinstance(part, str) else records(part)

    return b"".join(number(len(each) + 4) + b"\0\0" + each for part in parts for each in cut(part))


def duplex_document(pages, word="PAGE"):
    """Both sides of each sheet have an overlay, and page n has the word PAGE-n. `pages` is even."""
    inline = resources(
        O1FORM=overlay(label("Statement", y=120), text(at(240, 160), control("DIR", 1560, 4))),
        F1TWO=formdef(medium("TWO", side(2, [1]), side(2, [1]), overlays=["O1FORM"])))
    return inline + document(*(page(label(f"{word}-{n}")) for n in range(1, pages + 1)))


class Printed:
    """What `fanfold print` made of some data. `members` become the files of a resource library."""

    def __init__(self, folder, data, *options, check=True, **members):
        source, library = folder / "data.afp", folder / "library"
        self.path = folder / "data.pdf"
        self.path.unlink(missing_ok=True)
        source.write_bytes(data)
        library.mkdir(exist_ok=True)
        for member, content in members.items():
            (library / member).write_bytes(content)
        result = fanfold("print", source, "-o", self.path, "--resources", library, *options,
                         check=check)
        self.status, self.messages = result.returncode, result.stderr

    def words(self):
        """For each page, its words in the order of the alphabet."""
        return [sorted(word.text for word in each) for each in pdf.words(self.path)]

    def boxes(self, number=1):
        """Each word's box on that page, in 1/240 inch."""
        return {word.text: pdf.Word(word.text, *(edge / POINTS for edge in word[1:]))
                for word in pdf.words(self.path)[number - 1]}

    def places(self):
        """For each page, {word: (x, y)} of upright text in GT10: where it starts, on its baseline,
        to the nearest 8/240 inch."""
        def start(word):
            baseline = word.bottom - (word.bottom - word.top) * 0.265
            return round(word.left / POINTS / 8) * 8, round(baseline / POINTS / 8) * 8

        return [{word.text: start(word) for word in each} for each in pdf.words(self.path)]

    def sizes(self):
        return [tuple(round(edge / POINTS) for edge in each) for each in pdf.sizes(self.path)]

    def image(self, number=1, within=(0, 0, 960, 720)):
        """A dot for each 1/240 inch, of the part of the page that lies in a box."""
        left, top, right, bottom = within
        data = run("pdftoppm", "-r", 240, "-f", number, "-l", number, "-x", left, "-y", top, "-W",
                   right - left, "-H", bottom - top, self.path, binary=True).stdout
        return Image.open(io.BytesIO(data))

    def ink(self, number=1, within=(0, 0, 960, 720)):
        """The box around all that is not white there."""
        image = self.image(number, within).convert("L")
        box = image.point(lambda grey: 255 * (grey < 200)).getbbox()
        return box and tuple(edge + start for edge, start in zip(box, within[:2] * 2))

    def says(self, pattern):
        return re.search(pattern, self.messages)

"""AFP images, page segments and overlays, and PDF data sets."""

import io
import itertools
import random

import pytest
from PIL import Image, ImageChops, ImageDraw
from pytest import approx

from harness import afp, drawing, pdf, run
from harness.afp import Printed, document, field, include, ioca, label, page, resources

SMALL = dict(size=(960, 720))
RED, GREEN, BLUE, BLACK, WHITE = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0), (255, 255, 255)
SQUARE = afp.im_image(40, 40, field("IRD", b"\xFF" * 200))


def one_page(folder, *parts, inline=b"", **members):
    return Printed(folder, inline + document(page(*parts, **SMALL)), **members)


def saved(image, kind, **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def coded(image, compression, **tags):
    """The image as libtiff compresses it, with 1 for ink."""
    data = saved(image, "TIFF", compression=compression, strip_size=1 << 24,
                 tiffinfo={292: tags.get("options", 0)} if compression == "group3" else {})
    found = Image.open(io.BytesIO(data)).tag_v2
    return data[found[273][0]:found[273][0] + found[279][0]]


def strips(image, compression, **tags):
    """The same in several strips, end to end."""
    data = saved(image, "TIFF", compression=compression, strip_size=20000, **tags)
    found = Image.open(io.BytesIO(data)).tag_v2
    return b"".join(data[start:start + size] for start, size in zip(found[273], found[279]))


def jbig2(image):
    """T.88's segments for a page that is one generic region in MMR coding."""
    size = afp.numbers(*image.size, 0, 0, width=4)
    segments = (48, size + bytes(3)), (38, size + b"\0\1" + coded(image, "group4"))
    return b"".join(afp.number(n, 4) + bytes([kind, 0, 1]) + afp.number(len(data), 4) + data
                    for n, (kind, data) in enumerate(segments))


def bits(data):
    return "".join(f"{byte:08b}" for byte in data)


def ibm_mmr(image):
    """The first row of T.4, and the others of T.6, between EOL codes."""
    eol = "000000000001"
    top = image.crop((0, 0, image.width, 1))
    first = bits(coded(image, "group3")).split(eol)[1]
    skipped = len(bits(coded(top, "group4")).rsplit(eol * 2, 1)[0])
    rest = bits(coded(image, "group4")).rsplit(eol * 2, 1)[0][skipped:]
    whole = eol + "1" + first + eol + "0" + rest + (eol + "1") * 6
    whole += "0" * (-len(whole) % 8)
    return int(whole, 2).to_bytes(len(whole) // 8, "big")


def every_run():
    """Rows with white and black runs of every length that has a code word of its own."""
    lengths = [*range(1, 64), *range(64, 2561, 64), 2700]
    image = Image.new("1", (5500, len(lengths) + 1))
    draw = ImageDraw.Draw(image)
    draw.line((0, 0, 70, 0), fill=255)
    for y, length in enumerate(lengths, 1):
        draw.line((length, y, 2 * length - 1, y), fill=255)
    return image


def test_bilevel_codings_give_the_same_dots(tmp_path):
    image = every_run()
    codings = [(0x03, image.tobytes()), (0x82, coded(image, "group4")), (0x01, ibm_mmr(image)),
               (0x80, coded(image, "group3")), (0x81, coded(image, "group3", options=1)),
               (0x09, coded(image, "tiff_ccitt")), (0x0D, strips(image, "tiff_lzw")),
               (0x84, jbig2(image)), (0x84, b"\x97JB2\r\n\x1A\n\1\0\0\0\1" + jbig2(image))]
    printed = Printed(tmp_path, document(*(page(ioca(image.size, data, compression), **SMALL)
                                           for compression, data in codings)))
    run("pdfimages", printed.path, tmp_path / "found")
    found = [Image.open(path) for path in sorted(tmp_path.glob("found-*"))]
    assert len(found) == len(codings)
    for number, each in enumerate(found, 1):
        assert each.tobytes() in (image.tobytes(), ImageChops.invert(image).tobytes())
        assert printed.ink(number, (0, 40, 960, 41)) == approx((40, 40, 80, 41), abs=2)


def test_grey_colour_and_jpeg(tmp_path):
    two = dict(frame=(200, 100))
    cmyk = bytes([0x9B, 9, 0, 4, 0, 0, 0, 8, 8, 8, 8])
    bands = b"".join(b"\xFE\x9C\0\5" + bytes([n, 0, 0]) + data
                     for n, data in enumerate((b"\xFF\0", b"\0\0", b"\0\xFF"), 1))
    printed = one_page(
        tmp_path, ioca((2, 1), b"\x40\xC0", bits=8, **two),
        ioca((2, 1), b"\x0A", bits=4, y=100, **two),
        ioca((2, 1), bytes(RED + BLUE), bits=24, y=200, **two),
        ioca((2, 1), b"\0\0\0\xFF\0\0\0\0", bits=32, items=cmyk, y=300, **two),
        ioca((2, 1), b"", bits=24, items=bands, y=400, **two),
        ioca((2, 1), b"\x80", descriptor=b"\xF6\4\0\0\0\4", y=500, **two),
        ioca((16, 8), saved(Image.new("RGB", (16, 8), BLUE), "JPEG"), 0x83, 24, y=600, **two))
    image = printed.image()
    found = [[image.getpixel((x, y)) for x in (10, 190)] for y in range(50, 700, 100)]
    expected = [[(64,) * 3, (192,) * 3], [BLACK, (170,) * 3], [RED, BLUE], [(35, 31, 32), WHITE],
                [RED, BLUE], [GREEN, WHITE], [BLUE, BLUE]]
    flat = itertools.chain.from_iterable
    assert list(flat(flat(found))) == approx(list(flat(flat(expected))), abs=3)


def test_tiffs_compressions_give_the_same_samples(tmp_path):
    """The noise fills LZW's table many times over, and the flat part makes long strings."""
    image = Image.frombytes("RGB", (150, 120), random.Random(1).randbytes(150 * 120 * 3))
    image.paste(RED, (20, 60, 150, 120))
    differences = dict(tiffinfo={317: 2})
    bands = b"".join(b"\xFE\x9C" + afp.number(len(data) + 3) + bytes([n, 0, 0]) + data
                     for n, band in enumerate(image.split(), 1)
                     for data in [strips(band, "tiff_lzw", **differences)])
    codings = [(strips(image, "tiff_lzw"), 0x0D, b""), (strips(image, "packbits"), 0x0C, b""),
               (strips(image, "tiff_lzw", **differences), 0x0E, b""), (b"", 0x0E, bands)]
    printed = one_page(tmp_path, *(ioca(image.size, data, compression, 24, items=items)
                                   for data, compression, items in codings))
    run("pdfimages", printed.path, tmp_path / "found")
    assert [Image.open(path).tobytes() == image.tobytes()
            for path in tmp_path.glob("found-*")] == [True] * 4


def test_luminance_and_chrominance_in_either_order(tmp_path):
    colours = Image.frombytes("RGB", (2, 1), bytes([200, 40, 90, 30, 160, 220]))
    y, blue, red = colours.convert("YCbCr").split()
    image = one_page(tmp_path, *(
        ioca((2, 1), Image.merge("RGB", bands).tobytes(), bits=24, y=top, frame=(200, 100),
             items=bytes([0x9B, 8, 0, model, 0, 0, 0, 8, 8, 8]))
        for top, model, bands in ((0, 0x12, (y, blue, red)), (100, 0x02, (y, red, blue))))).image()
    for row in 50, 150:
        assert image.getpixel((10, row)) + image.getpixel((190, row)) == approx(
            tuple(colours.tobytes()), abs=3)


def test_a_compressed_image_is_trimmed_to_its_area(tmp_path):
    ink = coded(Image.new("1", (80, 40), 255), "group4")
    printed = one_page(tmp_path, ioca((80, 40), ink, 0x82, x=100, y=100, frame=(50, 20),
                                      mapping=0x30, turn=90))
    assert printed.ink() == approx((80, 100, 100, 150), abs=1)


@pytest.mark.parametrize("options, box", [
    (dict(mapping=0x20, frame=(400, 100)), (200, 100, 400, 200)),
    (dict(mapping=0x60, frame=(400, 100)), (100, 100, 500, 200)),
    (dict(mapping=0x10, frame=(50, 100)), (100, 100, 150, 140)),
    (dict(mapping=0x30, frame=(50, 100)), (100, 130, 150, 170)),
    (dict(turn=90), (60, 100, 100, 180))])
def test_mappings(tmp_path, options, box):
    printed = one_page(tmp_path, ioca((80, 40), b"\xFF" * 400, x=100, y=100, **options))
    assert printed.ink() == approx(box, abs=1)


def test_im_images_simple_doubled_and_celled(tmp_path):
    corner = int("".join("1" * 12 if y < 4 else "1111" + "0" * 8 for y in range(12)), 2)
    simple = afp.im_image(12, 12, afp.pieces("IRD", afp.number(corner, 18), 5), x=100, y=100,
                          scale=2000, colour=2)
    celled = afp.im_image(0, 0, afp.cell(10, 20, (16, 2), (200, 50), b"\xFF\0" * 2), x=300, y=300)
    image = (printed := one_page(tmp_path, simple, celled)).image()
    assert printed.ink(within=(0, 0, 200, 200)) == approx((100, 100, 124, 124), abs=1)
    assert [image.getpixel(each)
            for each in ((120, 103), (103, 120), (120, 120))] == [RED, RED, WHITE]
    assert printed.ink(within=(200, 200, 960, 720)) == approx((310, 320, 510, 370), abs=1)
    assert [image.getpixel((x, 360)) for x in (474, 482)] == [BLACK, WHITE]


def test_segments_and_overlays_nest_and_turn(tmp_path):
    inner = afp.overlay(include("IPS", "S1BOX", 100, 0))
    printed = Printed(
        tmp_path, resources(O1OUTER=afp.overlay(include("IPO", "O1INNER", 0, 50))) + document(
            page(include("IPO", "O1OUTER", 200, 100), **SMALL),
            page(include("IPO", "O1OUTER", 200, 100, turn=90), **SMALL)),
        **{"o1inner.ovl": afp.stream(inner), "S1BOX": afp.wrap("segment", "", SQUARE)})
    assert printed.ink(1) == approx((300, 150, 340, 190), abs=1)
    assert printed.ink(2) == approx((110, 200, 150, 240), abs=1)


def test_included_objects(tmp_path):
    jpeg = saved(Image.new("RGB", (8, 8), RED), "JPEG")
    inline = resources(DOTS=ioca((8, 8), b"\xFF" * 8),
                       PHOTO=afp.wrap("container", "", field("OCD", jpeg)))
    printed = one_page(tmp_path, afp.include_object("DOTS", 100, 100, (100, 100)),
                       afp.include_object("PHOTO", 300, 100, (50, 50), category=0x92),
                       afp.include_object("LOGO", 500, 100, (200, 20), 0x60, 0x92), inline=inline,
                       **{"logo.png": saved(Image.new("RGB", (3, 3), BLUE), "PNG")})
    boxes = [printed.ink(within=(left, 0, left + 200, 720)) for left in (50, 250)]
    assert boxes == [approx((100, 100, 200, 200), abs=1), approx((300, 100, 350, 150), abs=1)]
    assert printed.image().getpixel((690, 110)) == BLUE


def test_an_overlay_may_be_a_png_or_a_pdf(tmp_path):
    form = drawing.draw(tmp_path / "form.pdf", drawing.page(drawing.text("DRAWN"))).read_bytes()
    printed = one_page(tmp_path, include("IPO", "O1FORM"), include("IPO", "O1DOT", 400, 400), **{
        "form.pdf": form, "dot.png": saved(Image.new("L", (60, 30)), "PNG", dpi=(120, 120))})
    assert printed.words() == [["DRAWN"]]
    assert printed.ink(within=(300, 300, 960, 720)) == approx((400, 400, 520, 460), abs=1)


def test_each_resource_is_stored_once(tmp_path):
    inline = resources(O1FORM=afp.overlay(label("FORM")), S1BOX=afp.wrap("segment", "", SQUARE),
                       C0DOT=afp.charset({"A": ["#"]}))
    fonts = [afp.font(charset="C0DOT")]
    each = page(include("IPO", "O1FORM"), include("IPS", "S1BOX"), SQUARE, label("A"), fonts=fonts)
    printed = Printed(tmp_path, (inline + document(each * 10)) * 2)
    assert pdf.page_count(printed.path) == 20
    assert [drawing.count(printed.path, kind)
            for kind in ("/Form", "/Image", "/Type3")] == [1, 1, 1]


def test_resources_alone_print_as_proofs(tmp_path):
    printed = Printed(tmp_path, resources(O1ONE=afp.overlay(label("ONE"), **SMALL),
                                          S1BOX=afp.wrap("segment", "", SQUARE)))
    assert printed.words() == [["ONE"], []]
    assert printed.ink(2) == approx((120, 120, 160, 160), abs=1)


def test_a_pdf_prints_page_by_page(tmp_path):
    source = drawing.draw(tmp_path / "in.pdf",
                          *(drawing.page(drawing.text(f"PAGE-{n}"), width=100 * n)
                            for n in (1, 2, 3)))
    run("qpdf", "--rotate=90:2", "--replace-input", source)
    printed = Printed(tmp_path, source.read_bytes(), "--duplex", "NORMAL")
    assert printed.words() == [["PAGE-1"], ["PAGE-2"], ["PAGE-3"], []]
    assert pdf.sizes(printed.path) == [(100, 100), (100, 200), (300, 100), (300, 100)]
    assert pdf.words(printed.path)[2][0][1:] == approx(pdf.words(source)[2][0][1:], abs=0.1)


def test_tiles_and_an_unknown_compression(tmp_path):
    def tile(x, *items):
        return (b"\x8C\0\xB5\x08" + afp.numbers(x, 0, width=4) + b"\xB6\x09"
                + afp.numbers(40, 40, width=4) + b"\1" + b"".join(items) + b"\x8D\0")

    tiles = (tile(0, b"\x95\2\x20\1", b"\xB7\x0B\1\0\0\0\x08\x08\x08\0", bytes(BLUE))
             + tile(80, b"\xFE\x92\0\xC8", b"\xFF" * 200))
    printed = one_page(tmp_path, ioca((120, 40), b"", items=tiles), ioca((8, 8), b"?", 0x08, y=99))
    image = printed.image()
    assert [image.getpixel((x, 20)) for x in (20, 60, 100)] == [BLUE, WHITE, BLACK]
    assert printed.says("page 1: an image with compression X'08' is not drawn")

"""Reads PDFs with poppler and qpdf, which know nothing of how they were written."""

import collections
import html
import io
import re

from PIL import Image

from . import run

Word = collections.namedtuple("Word", "text left top right bottom")

WIDE_FORM_MARGIN = (14.875 - 13.2) / 2 * 72
WORD = re.compile(r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)</word>')


def check(path):
    run("qpdf", "--check", path)


def page_count(path):
    return int(run("qpdf", "--show-npages", path).stdout)


def texts(path):
    """The text of each page, in reading order."""
    return run("pdftotext", "-layout", path, "-").stdout.split("\f")[:-1]


def _pages(path):
    return run("pdftotext", "-bbox", path, "-").stdout.split("<page ")[1:]


def sizes(path):
    """The width and height of each page, in points."""
    return [tuple(map(float, re.match(r'width="(.*?)" height="(.*?)"', page).groups()))
            for page in _pages(path)]


def words(path):
    """For each page, its words and their boxes, in points from the top left corner."""
    return [[Word(html.unescape(text), *map(float, box)) for *box, text in WORD.findall(page)]
            for page in _pages(path)]


def grid(path, lpi=6, pitch=10, left=WIDE_FORM_MARGIN, top=0):
    """For each page, {(line, column): word}, both from 1."""
    def place(word):
        middle = (word.top + word.bottom) / 2 - top
        return int(middle * lpi / 72) + 1, round((word.left - left) * pitch / 72) + 1

    return [{place(word): word.text for word in page} for page in words(path)]


def labels(path, pattern=r"\b[A-Z]+\d*-\d+\b"):
    """The words such as PAGE-7 that harness.listing writes, in order."""
    return [label for text in texts(path) for label in re.findall(pattern, text)]


def image(path, page=1, dpi=72):
    data = run("pdftoppm", "-r", dpi, "-f", page, "-l", page, path, binary=True).stdout
    return Image.open(io.BytesIO(data)).convert("RGB")

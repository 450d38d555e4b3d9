"""Prints line data with `fanfold print`, and reads where it landed."""

import functools
import itertools
import re
import xml.etree.ElementTree as ElementTree

from PIL import ImageOps

from . import fanfold, pdf, run

LEFT = pdf.WIDE_FORM_MARGIN


class Printout:
    def __init__(self, path, result):
        self.path = path
        self.said = result.stderr

    @functools.cached_property
    def pages(self):
        return self.grid()

    def grid(self, **geometry):
        return pdf.grid(self.path, **geometry)

    def words(self, page=1):
        return {word.text: word for word in pdf.words(self.path)[page - 1]}

    def fonts(self):
        """The name of the face that each word is in."""
        xml = run("pdftohtml", "-xml", "-i", "-stdout", "-fontfullname", self.path).stdout
        root = ElementTree.fromstring(xml)
        faces = {font.get("id"): re.sub(r"^\w{6}\+", "", font.get("family"))
                 for font in root.iter("fontspec")}
        return {word: faces[text.get("font")]
                for text in root.iter("text") for word in "".join(text.itertext()).split()}

    def ink(self, left, top, right, bottom, page=1, dpi=144):
        """Which part of a box, given in points, is dark."""
        box = [round(side * dpi / 72) for side in (left, top, right, bottom)]
        shades = ImageOps.grayscale(self._image(page, dpi).crop(box)).histogram()
        return sum(shades[:140]) / sum(shades)

    @functools.lru_cache
    def _image(self, page, dpi):
        return pdf.image(self.path, page, dpi)


class LinePrinter:
    """Its folder `resources` is searched for definitions and overlays."""

    def __init__(self, folder, model):
        self.folder = folder
        self.model = model
        self.resources = folder / "resources"
        self.resources.mkdir()
        self.numbers = itertools.count(1)

    def define(self, name, content):
        (self.resources / name).write_bytes(content.encode() if isinstance(content, str)
                                            else content)

    def _run(self, data, options, check):
        source = self.folder / f"data{next(self.numbers)}.txt"
        source.write_bytes(data.encode() if isinstance(data, str) else data)
        path = source.with_suffix(".pdf")
        return path, fanfold("print", source, "-o", path, "--printer", self.model, "--resources",
                             self.resources, *options, check=check)

    def print(self, data, *options):
        return Printout(*self._run(data, options, True))

    def asa(self, records, *options):
        return self.print("".join(record + "\n" for record in records), "--cc", "asa", *options)

    def text(self, text, *options):
        return self.print(text, "--cc", "none", *options)

    def refusal(self, *options, data="1TITLE\n BODY\n"):
        """What it says when it fails."""
        path, result = self._run(data, options, False)
        assert result.returncode == 1 and not path.exists(), result.stderr
        return result.stderr


def column(*placed):
    """A page that has, for each (line, word), the word in column 1."""
    return {(line, 1): word for line, word in placed}


def numbered(count, start=1):
    return [f"L{number}" for number in range(start, start + count)]

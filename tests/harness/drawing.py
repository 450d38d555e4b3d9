"""Display lists for tests/programs/draw-pdf.c. Fields have the names of page.h."""

import base64
import hashlib
import json

from . import BUILD, run

MASK, G4, GREY, RGB, CMYK, JPEG, PNG, PDF, G3 = range(9)
NEW, FLUSH, FINISH = {"do": "new"}, {"do": "flush"}, {"do": "finish"}


def keyed(**fields):
    return {"key": hashlib.sha1(repr(fields).encode()).hexdigest(), **fields}


MONO = keyed(family="Liberation Mono")
SANS = keyed(family="Liberation Sans")


def page(*items, width=200, height=100, **fields):
    return {"do": "page", **keyed(width=width, height=height, items=items, **fields)}


def text(words, x=10, y=20, font=MONO, size=12, **fields):
    return dict(text=words, x=x, y=y, font=font, size=size, **fields)


def rule(x, y, width, height, **fields):
    return dict(x=x, y=y, width=width, height=height, **fields)


def bookmark(title, level=0):
    return dict(text=title, level=level)


def resume(pages):
    return {"do": "resume", "pages": pages}


def script(path, *steps):
    """Gives the lines that the writer had to say."""
    lines = "".join(json.dumps(step, default=lambda data: base64.b64encode(data).decode()) + "\n"
                    for step in steps)
    return run(BUILD / "tests" / "draw-pdf", path, input=lines).stdout.splitlines()


def draw(path, *pages):
    assert script(path, NEW, *pages, FINISH) == []
    run("qpdf", "--check", path)
    return path


def objects(path):
    """The dictionary of every object and stream in the PDF."""
    found = json.loads(run("qpdf", "--json=2", "--json-key=qpdf", path).stdout)["qpdf"][1]
    values = [each.get("value") or each.get("stream", {}).get("dict") for each in found.values()]
    return [value for value in values if isinstance(value, dict)]


def count(path, subtype):
    return sum(each.get("/Subtype") == subtype for each in objects(path))


def outline(path):
    """The bookmarks as nested (title, page, [children])."""
    def plain(marks):
        return [(each["title"], each["destpageposfrom1"], plain(each["kids"])) for each in marks]

    found = json.loads(run("qpdf", "--json=2", "--json-key=outlines", path).stdout)
    return plain(found["outlines"])

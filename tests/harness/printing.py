"""Short cuts for the tests of real printers."""

import contextlib
import itertools
import os
import re

from . import fanfold, pdf
from .peers import Eve, UsbPrinter

LABEL = r"\bPAGE-\d+\b"


class Peers(contextlib.ExitStack):
    """Calling it with a peer starts that peer, which ends with the test."""

    def __init__(self, folder):
        super().__init__()
        self.folders = (folder / f"peer{number}" for number in itertools.count(1))

    def __call__(self, peer):
        return self.enter_context(peer).start()

    def eve(self, *arguments):
        return self(Eve(next(self.folders), *arguments))

    def usb(self, *arguments):
        return self(UsbPrinter(next(self.folders), *arguments))


def print_to(uri, text, *options, env=None, check=True, **parameters):
    """Prints an ASA listing. Each further keyword is a parameter of the driver."""
    given = [f"--param={name}={value}" for name, value in parameters.items()]
    return fanfold("print", "-", "--cc", "asa", "--to", uri, *options, *given, input=text,
                   env=os.environ | (env or {}), check=check)


def pages(first, last):
    return [f"PAGE-{page}" for page in range(first, last + 1)]


def labels_by_job(printer):
    return [pdf.labels(path, LABEL) for path in printer.printed()]


def labels(printer):
    return sum(labels_by_job(printer), [])


def labels_in(data):
    return re.findall(LABEL, data.decode("latin-1"))


def wait_for_trouble(server, reason):
    server.wait_for_log(reason)
    server.wait_for_state("INTERVENTION")

"""What the tests of operator commands share."""

import json

from . import listing, pdf, wait_for

FAST = "PRT1 DRIVER=1403,OUTDIR={outdir},SEP=NO,PAPER=PLAIN"
SLOW = FAST + ",PPM=1500"
LONG = 750  # pages: half a minute on SLOW, so that a command finds the job printing


def submit(server, pages, *options, label="PAGE"):
    return server.submit("--cc", "asa", *options, input=listing(pages, label, lines=1))


def labels(first, last, label="PAGE"):
    return [f"{label}-{page}" for page in range(first, last + 1)]


def pass_page(server, page, printer="PRT1"):
    wait_for(lambda: (server.printer(printer)["page"] or 0) >= page, server.log)


def halt_past(server, page, printer="PRT1"):
    """Halts the printer once it has reached `page`, and gives the page at which it stands."""
    pass_page(server, page, printer)
    server.console(f"$Z {printer}")
    state = server.printer(printer)
    assert state["state"] == "HALTED"
    return state["page"]


def printed(server, job):
    """Waits until the job is gone, and gives the labels of each of its PDFs."""
    server.wait_for_purge(job)
    return [pdf.labels(path) for path in server.pdfs(job)]


def accounting(server, *arguments):
    return json.loads(server.run("accounting", "--json", *arguments).stdout)


def order_printed(server, *jobs):
    """Waits for these jobs, and gives the name and printer of all that has printed, in order."""
    for job in jobs:
        server.wait_for_purge(job)
    return [(record["job_name"], record["printer"]) for record in accounting(server)]


def refusal(server, command):
    """The reply to a command that must be rejected."""
    result = server.run("console", command, check=False)
    assert result.returncode == 1, result
    assert "$HASP003" in result.stdout
    return result.stdout

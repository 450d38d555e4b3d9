#!/usr/bin/env python3
"""Writes the man pages: section 1 from the command's --help, and fanfold.conf(5) from the manual.

usage: man-pages.py FANFOLD CONFIGURATION.md FOLDER"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

CLOSING = """\
## Environment

| Variable | Meaning |
|---|---|
| `FANFOLD_SPOOL` | The spool's folder, unless `--spool` names one |
| `XDG_STATE_HOME` | Otherwise the spool is `fanfold/spool` in this folder, or in `~/.local/state` |
| `TMPDIR` | Where `fanfold print` keeps its spool while it runs |

A user who has no spool of their own reaches that of the system's service.

## Exit status

0 when done, 1 when failed or refused, and 2 for wrong usage.

## Examples

```
fanfold print listing.txt -o listing.pdf
fanfold serve --outdir pdf &
fanfold submit listing.txt
fanfold console '$D PRT1'
```
"""
MANUAL = "The whole manual is in share/doc/fanfold, under /usr or the prefix of the installation."


def escape(text: str) -> str:
    for plain, roff in (("\\", r"\e"), ("-", r"\-"), ("'", r"\(aq"), ("…", "...")):
        text = text.replace(plain, roff)
    return r"\&" + text if text.startswith(".") else text


def prose(text: str) -> str:
    """Code is set in bold, and a link names its page."""
    text = re.sub(r"\[([^]]*)\]\(([^)#]+)[^)]*\)", r"\1 (docs/\2)", text)
    text = re.sub(r"\[([^]]*)\]\(#[^)]*\)", r"\1", text)
    return re.sub(r"`([^`]*)`", r"\\fB\1\\fR", escape(text))


def entry(term: str, meaning: str) -> str:
    return f".TP\n{term}\n{prose(meaning)}"


def from_markdown(text: str) -> Iterator[str]:
    """Knows headings, paragraphs, lists, fenced code and tables."""
    for block in re.findall(r"^```.*?^```|(?:^[^\n]+\n)+", text, re.MULTILINE | re.DOTALL):
        lines = block.splitlines()
        if block.startswith("```"):
            yield from (".PP", ".RS", ".EX", *map(escape, lines[1:-1]), ".EE", ".RE")
        elif block.startswith("#"):
            yield ".SH " + ("DESCRIPTION" if block[1] == " " else block.strip("# \n").upper())
        elif block.startswith("|"):
            for row in lines[2:]:
                term, *rest = (cell.replace(r"\|", "|") for cell in row[2:-2].split(" | "))
                yield entry(prose(term), ". ".join(rest))
        elif block.startswith("- "):
            for item in block[2:].split("\n- "):
                yield ".IP \\(bu 2\n" + prose(" ".join(item.split()))
        else:
            yield ".PP\n" + prose(" ".join(lines))


def rows(lines: list[str]) -> list[list[str]]:
    return [(re.split(r"  +", line.strip(), maxsplit=1) + [""])[:2] for line in lines]


def from_help(text: str) -> Iterator[str]:
    usage, summary, *blocks = text.strip().split("\n\n")
    tables = [block for block in blocks if re.match(r".*:\n  -", block)]

    yield from (".SH SYNOPSIS", escape(usage.splitlines()[1].strip()))
    yield from (".SH DESCRIPTION", prose(summary + "."))
    for block in (block for block in blocks if block not in tables):
        for run in re.findall(r"(?:^ .*\n)+|(?:^\S.*\n)+", block + "\n", re.MULTILINE):
            if run.startswith(" "):
                yield from (entry(escape(term), means) for term, means in rows(run.splitlines()))
            else:
                yield ".PP\n" + prose(" ".join(run.split()))
    # The command's own options come before the attributes.
    for title, *lines in map(str.splitlines, reversed(tables)):
        yield ".SH " + title.removeprefix("Application ").rstrip(":").upper()
        for option, meaning in rows(lines):
            names, equals, value = map(escape, option.partition("="))
            yield entry(rf"\fB{names}\fR{equals}\fI{value}\fR", meaning)


def main(program: str, configuration: str, folder: str) -> None:
    def ask(*words: str) -> str:
        return subprocess.check_output([program, *words], encoding="utf-8",
                                       env=os.environ | {"LC_ALL": "C.UTF-8"})

    def write(name: str, section: int, summary: str, body: list[str], others: str) -> None:
        head = [f'.TH {name.upper()} {section} "" "{version}" "Fanfold Manual"', ".nh", ".ad l",
                ".SH NAME", rf"{escape(name)} \- {escape(summary[0].lower() + summary[1:])}"]
        tail = [".SH SEE ALSO", prose(others), ".PP", MANUAL, ""]
        path = Path(folder, f"man{section}", f"{name}.{section}")
        path.write_text("\n".join(head + body + tail), encoding="utf-8")

    for section in (Path(folder, "man1"), Path(folder, "man5")):
        shutil.rmtree(section, ignore_errors=True)
        section.mkdir()
    version = ask("--version").strip()
    usage, summary, table, note = ask("--help").split("\n\n")
    body = [".SH SYNOPSIS", escape(usage.removeprefix("Usage: ")), ".SH DESCRIPTION",
            prose(summary), prose(note.strip()), ".SH COMMANDS"]
    for name, does in rows(table.splitlines()):
        body.append(entry(prose(f"`fanfold-{name}`(1)"), does))
        write(f"fanfold-{name}", 1, does, [*from_help(ask(name, "--help"))], "`fanfold`(1)")
    write("fanfold", 1, "print server for mainframe output (JES SYSOUT)",
          [*body, *from_markdown(CLOSING)], "`fanfold.conf`(5)")
    write("fanfold.conf", 5, "the initialization statements of a Fanfold server",
          [*from_markdown(Path(configuration).read_text(encoding="utf-8"))],
          "`fanfold`(1), `fanfold-serve`(1)")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Input as it really arrives gives the right pages with no options; bad input, a clear error."""

import gzip
import random

import pytest

from harness import fanfold, forms, listing, need, pdf, run

REPORT = [
    "1STOCK LIST" + " " * 114 + "PAGE-ONE",
    "0Item      Café      Größe",
    "+                                  OVER",
    " A-100     12.50     [big]",
    " ",
    "-TOTAL     £99",
    "1SECOND PAGE",
    "    indented",
    "0END",
]
PAGES = [
    {(1, 1): "STOCK", (1, 7): "LIST", (1, 125): "PAGE-ONE", (3, 1): "Item", (3, 11): "Café",
     (3, 21): "Größe", (3, 35): "OVER", (4, 1): "A-100", (4, 11): "12.50", (4, 21): "[big]",
     (8, 1): "TOTAL", (8, 11): "£99"},
    {(1, 1): "SECOND", (1, 8): "PAGE", (2, 4): "indented", (4, 1): "END"},
]


@pytest.fixture
def printing(tmp_path):
    """printing(data, options...) gives the pages and the messages. `data` may be a list."""
    def print_data(data, *options):
        paths = []
        for number, each in enumerate(data if isinstance(data, list) else [data]):
            paths.append(tmp_path / f"in{number}")
            paths[-1].write_bytes(each.encode() if isinstance(each, str) else each)
        (tmp_path / "out.pdf").unlink(missing_ok=True)
        result = fanfold("print", *paths, "-o", tmp_path / "out.pdf", *options)
        return pdf.grid(tmp_path / "out.pdf"), result.stderr

    return print_data


def test_one_report_in_every_form_gives_the_same_pages(printing):
    pages, _ = printing([write(REPORT) for write in forms.FORMS.values()])
    for number, name in enumerate(forms.FORMS):
        assert pages[2 * number:2 * number + 2] == PAGES, name
    assert len(pages) == 2 * len(forms.FORMS)


def random_report(chance):
    """A report, and its pages as the ASA rules lay them out."""
    report, pages, line = [], [], 99
    for _ in range(chance.choice([12, 40, 150])):
        control = "1" if line > 55 else chance.choices(" 0-1", [20, 4, 1, 1])[0]
        if control == "1":
            pages.append({})
        line = 1 if control == "1" else line + forms.SPACES[control]
        text = " " * chance.choice([0, 0, 1, 9])
        for _ in range(chance.randint(1, 9)):
            word = chance.choice(["TOTAL", "Müller", "net", "(A)", "$", "ID"])
            word += str(chance.randrange(10 ** chance.randint(1, 4)))
            pages[-1][line, len(text) + 1] = word
            text += word + " " * chance.randint(1, 3)
        report.append(control + text.rstrip())
    return report, pages


@pytest.mark.parametrize("seed", [1403, 3800])
def test_random_reports_keep_their_pages_in_any_form(printing, seed):
    chance = random.Random(seed)
    cases = {name: random_report(chance) for name in forms.FORMS}
    pages, _ = printing([forms.FORMS[name](report) for name, (report, _) in cases.items()])
    for name, (_, expected) in cases.items():
        assert pages[:len(expected)] == expected, name
        del pages[:len(expected)]
    assert not pages


def test_one_line_says_what_each_file_is(printing):
    said = {
        "CRLF": "UTF-8 text with CRLF line ends, ASA carriage control, 9 records",
        "UTF-16BE": "UTF-16BE text with LF line ends",
        "Windows-1252": "WINDOWS-1252 text",
        "form feeds": "UTF-8 text with LF line ends, form feeds",
        "FBM": "EBCDIC IBM037 fixed records (RECFM=FBM, LRECL=133), machine carriage control",
        "VBSA": "variable records with BDW and RDW (RECFM=VBSA)",
    }
    _, messages = printing([forms.FORMS[name](REPORT) for name in said])
    for number, words in enumerate(said.values()):
        (line,) = [line for line in messages.splitlines() if f"in{number}: " in line]
        assert words in line


def test_a_pipe_longer_than_the_sample(tmp_path):
    report = listing(60, lines=50).splitlines()
    fanfold("print", "-", "-o", tmp_path / "out.pdf", input=forms.fixed(forms.asa(report), 121))
    assert pdf.labels(tmp_path / "out.pdf") == [f"PAGE-{page}" for page in range(1, 61)]


COBOL = """
IDENTIFICATION DIVISION. PROGRAM-ID. STOCK.
ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.
    SELECT ADVANCED ASSIGN TO "print".
    SELECT LINED ASSIGN TO "lines" ORGANIZATION LINE SEQUENTIAL.
    SELECT FIXED-FILE ASSIGN TO "fixed".
    SELECT VARYING-FILE ASSIGN TO "variable".
DATA DIVISION. FILE SECTION.
FD ADVANCED. 01 A-LINE PIC X(132).
FD LINED. 01 L-LINE PIC X(133).
FD FIXED-FILE. 01 F-LINE PIC X(133).
FD VARYING-FILE RECORD VARYING 1 TO 133 DEPENDING ON V-SIZE. 01 V-LINE PIC X(133).
WORKING-STORAGE SECTION. 01 V-SIZE PIC 999. 01 ASA-LINE PIC X(133).
PROCEDURE DIVISION.
    OPEN OUTPUT ADVANCED LINED FIXED-FILE VARYING-FILE
    WRITE A-LINE FROM "STOCK" AFTER PAGE
    WRITE A-LINE FROM "  NUTS 12" AFTER 2
    WRITE A-LINE FROM "BOLTS" AFTER 1
    WRITE A-LINE FROM "END" AFTER PAGE
    MOVE "1STOCK" TO ASA-LINE PERFORM PUT
    MOVE "0  NUTS 12" TO ASA-LINE PERFORM PUT
    MOVE " BOLTS" TO ASA-LINE PERFORM PUT
    MOVE "1END" TO ASA-LINE PERFORM PUT
    CLOSE ADVANCED LINED FIXED-FILE VARYING-FILE
    STOP RUN.
PUT.
    MOVE FUNCTION LENGTH(FUNCTION TRIM(ASA-LINE TRAILING)) TO V-SIZE
    WRITE L-LINE FROM ASA-LINE
    WRITE F-LINE FROM ASA-LINE
    WRITE V-LINE FROM ASA-LINE.
"""


def test_files_that_gnucobol_writes(tmp_path, printing, monkeypatch):
    (tmp_path / "stock.cob").write_text(COBOL)
    run(need("cobc"), "-x", "-free", "stock.cob", cwd=tmp_path)
    files = []
    for layout in "0123":
        monkeypatch.setenv("COB_VARSEQ_FORMAT", layout)
        run(tmp_path / "stock", cwd=tmp_path)
        files.append((tmp_path / "variable").read_bytes())
    assert len(set(files)) == 4
    files += [(tmp_path / name).read_bytes() for name in ("print", "lines", "fixed")]
    pages = [{(1, 1): "STOCK", (3, 3): "NUTS", (3, 8): "12", (4, 1): "BOLTS"}, {(1, 1): "END"}]
    assert printing(files)[0] == pages * len(files)


@pytest.mark.parametrize("option, codec, word", [
    ("1140", "cp1140", "5€"), ("IBM-273", "cp273", "Größe"), ("cp500", "cp500", "[x]!"),
    ("koi8-r", "koi8-r", "Привет"), ("cp437", "cp437", "┌─┐"), ("875", "cp875", "Αθήνα"),
])
def test_a_named_code_page(printing, option, codec, word):
    data = forms.rdw(forms.asa([f"1TITLE {word}"], codec))
    assert printing(data, "--encoding", option)[0] == [{(1, 1): "TITLE", (1, 7): word}]


def test_tabs_backspaces_and_stray_bytes(printing):
    stray = forms.fixed([b"\xf1\xc1\x25\xc2", b"\x40\xc3\x15\xc4", b"\x40\xc5"])
    pages, _ = printing(["a\tb\nx \by\n", b"one\0\1two\nthree\n", stray])
    assert pages == [{(1, 1): "a", (1, 9): "b", (2, 1): "xy"},
                     {(1, 1): "one", (1, 6): "two", (2, 1): "three"},
                     {(1, 1): "A", (1, 3): "B", (2, 1): "C", (2, 3): "D", (3, 1): "E"}]


PLAIN = ["100 apples\n101 pears\n099 plums\n", "- milk\n- eggs\n  (brown)\n", "1. Scope\n2. Use\n",
         "Apple\nBanana\nCherry\n", "1 red\n0 green\n1 blue\n", "\tone\n\ttwo\n",
         "1TITLE\n line\nno control here\n"]


def test_plain_text_keeps_its_first_column(printing):
    pages, _ = printing(PLAIN)
    assert [" ".join(page.values()) for page in pages] == [" ".join(t.split()) for t in PLAIN]


def test_a_first_column_in_doubt_is_named_with_its_option(printing):
    pages, messages = printing("1ST\n 2ND\n")
    assert pages == [{(1, 1): "ST", (2, 1): "2ND"}] and "--cc none" in messages
    pages, messages = printing("1ST\n 2ND\n", "--cc", "none")
    assert pages == [{(1, 1): "1ST", (2, 2): "2ND"}] and "--cc" not in messages
    assert "--cc asa" in printing(PLAIN[0])[1]
    assert "--cc" not in printing(listing(5, lines=10))[1]


def test_a_table_reference_character_is_taken_for_neither_data_nor_control(printing):
    with_asa, bare = "10ONE\n 1TWO\n", "0ONE\n1TWO\n"
    binary = b"".join(b"\0\x08\0\0\1" + word.encode("cp037") for word in ("ONE", "TWO"))
    pages, _ = printing([with_asa, bare, binary], "--trc", "yes", "--printer", "1403")
    assert pages == [{(1, 1): "ONE", (2, 1): "TWO"}] * 3


def test_a_record_length_in_doubt_is_named_with_its_option(printing):
    data = ("X" * 133 * 121).encode("cp037")
    pages, messages = printing(data)
    assert pages[0][1, 1] == "X" * 133 and "133 or 121: --lrecl" in messages
    pages, messages = printing(data, "--lrecl", "121")
    assert pages[0][1, 1] == "X" * 121 and "--lrecl" not in messages


def test_records_past_the_sample_correct_what_it_seemed(printing):
    start = ("1FIRST\n" + (" " * 120 + ".\n") * 2200).encode()
    pages, messages = printing(start + "Zoë\n".encode("cp1252") * 200)
    assert pages[0][1, 1] == "1FIRST" and "Zoë" in pages[-1].values()
    assert "WINDOWS-1252" in messages and "record 2202" in messages


def test_a_text_transfer_may_keep_the_name_of_its_format(printing):
    pages, messages = printing(forms.text(REPORT, "\r\n"), "--recfm", "FBA", "--lrecl", "133")
    assert pages == PAGES and "read as text" in messages


def test_afp_in_every_form(samples, tmp_path):
    fields = list(forms.structured_fields((samples / "afp" / "fop-table.afp").read_bytes()))
    files = [b"".join(fields), forms.rdw(fields), forms.bdw(fields, 32760), forms.spanned(fields),
             forms.prefixed(fields), forms.lines(fields, b"\r\n"), b"".join(f[1:] for f in fields)]
    for number, data in enumerate(files):
        (tmp_path / f"{number}.afp").write_bytes(data)
    fanfold("print", *sorted(tmp_path.glob("*.afp")), "-o", tmp_path / "out.pdf")
    pages = pdf.words(tmp_path / "out.pdf")
    assert all(pages[:7]) and pages == pages[:7] * len(files)


RECORDS = forms.asa(listing(4).splitlines())
FIELD = b"\x5a\x00\x10\xd3\xee\xee\x00\x00\x00" + b"\x40" * 8


def spoil(data, at, byte):
    return data[:at] + bytes([byte]) + data[at + 1:]


BAD = {
    "empty": (b"", [], ["is empty"]),
    "only a mark": (b"\xef\xbb\xbf", [], ["is empty"]),
    "cut fixed": (forms.fixed(RECORDS)[:-33], [], ["record 12, at byte 1463", "100 of its 133"]),
    "wrong lrecl": (forms.fixed(RECORDS), ["--lrecl", "130"], ["record 13", "right --lrecl"]),
    "cut RDW": (forms.rdw(RECORDS)[:-3], [], ["record 12", "cut off", "again"]),
    "cut block": (forms.bdw(RECORDS)[:-25], [], ["record 12", "inside a block"]),
    "cut span": (forms.rdw(RECORDS) + forms.described(b"\x40", 1), [], ["record 13", "spanned"]),
    "cut lengths": (forms.prefixed(RECORDS)[:-1], [], ["record 12", "cut off"]),
    "cut UTF-16": (listing(1).encode("utf-16")[:-1], [], ["record 3", "cut off", "UTF-16LE"]),
    "cut AFP": ((FIELD * 3)[:-1], [], ["record 3, at byte 34", "cut off"]),
    "wrong AFP": (spoil(FIELD * 3, 19, 15), [], ["record 3", "no AFP structured field"]),
    "wrong RDW": (spoil(forms.rdw(RECORDS), 14, 7), [], ["record 2, at byte 11", "X'00190007'"]),
    "wrong first RDW": (spoil(forms.rdw(RECORDS), 3, 7), [], ["record 1,", "X'000B0007'"]),
    "short RDW": (spoil(forms.rdw(RECORDS), 12, 2), [], ["record 2", "too small", "--recfm"]),
    "RDW past its block": (spoil(forms.bdw(RECORDS), 15, 9), [], ["record 2", "its block"]),
    "lone segment": (spoil(forms.rdw(RECORDS), 13, 2), [], ["record 2", "no first segment"]),
    "no RDW": (b"".join(RECORDS), ["--recfm", "VBA"], ["no descriptor word", "SITE RDW"]),
    "endless line": (b"a\n" + b"x" * 1048577, [], ["record 2", "1048576"]),
    "gzip": (gzip.compress(b"text\n"), [], ["gzip", "unpack"]),
    "noise": (random.Random(1).randbytes(5000), [], ["binary data", "--recfm"]),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_input_names_the_file_the_place_and_the_mend(tmp_path, name):
    data, options, words = BAD[name]
    (tmp_path / "bad.lst").write_bytes(data)
    result = fanfold("print", "bad.lst", "-o", "out.pdf", *options, cwd=tmp_path, check=False)
    assert result.returncode == 1
    assert all(word in result.stderr for word in ["bad.lst", *words]), result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["bad.lst"]


def test_bad_input_leaves_the_server_and_its_jobs_unharmed(serve):
    server = serve("PRT1 DRIVER=1403,OUTDIR={outdir},SEP=NO,START=NO")
    good = server.submit(input=listing(2))
    cut_late = forms.rdw(RECORDS * 2000)[:-3]
    result = server.run("submit", "-", input=cut_late, check=False)
    assert (result.returncode, result.stdout) == (1, "") and "record 24000" in result.stderr
    assert [job["id"] for job in server.status()["jobs"]] == [good]
    server.run("start", "PRT1")
    assert pdf.labels(server.wait_for_pdf(good)) == ["PAGE-1", "PAGE-2"]


def test_other_peoples_listings(samples, tmp_path):
    first_words = {"cobol-zos.asa.txt": "PP", "hlasm-sigp.asa.txt": "High",
                   "mvs38-job198.prt.txt": "HH", "mvs38-primforh.asa.txt": "MM",
                   "pl360-manual.asa.txt": None}
    for name, word in first_words.items():
        result = fanfold("print", samples / "listings" / name, "-o", tmp_path / f"{name}.pdf")
        assert ("ASA carriage control" in result.stderr) == (".asa." in name)
        assert "--cc" not in result.stderr
        assert not word or pdf.texts(tmp_path / f"{name}.pdf")[0].split()[0] == word


def test_a_few_fixed_records_are_told_by_their_edges_or_doubted(printing):
    words = ["END OF REPORT", "TOTAL 12.50", "HELLO", "PAGE 1"]
    for lrecl, count in (100, 4), (120, 2), (72, 3), (80, 3):
        pages, _ = printing("".join(each.ljust(lrecl) for each in words[:count]).encode("cp037"))
        assert [word for (_, column), word in sorted(pages[0].items()) if column == 1] == [
            each.split()[0] for each in words[:count]], lrecl
    for data in ("   A".ljust(120) * 2).encode("cp037"), "   A".ljust(40) * 3:
        assert "--lrecl" in printing(data)[1]


def test_a_short_fixed_listing_in_ascii_needs_no_padding(printing):
    box = ["1" + "*" * 132, " *" + "TITLE".center(130) + "*", " " + "*" * 132]
    assert printing("".join(box))[0] == printing("\n".join(box))[0]

"""LPD, with rlpr, CUPS' backend and a sender that does what z/OS senders do."""

import os
import re
import shutil

import pytest

from harness import fanfold, forms, free_port, listing, need, pdf, run, wait_for
from harness.senders import Lpd

OK, NO = b"\0", b"\1"
PRINTER = "PRT1 DRIVER=1403,CLASS=A,OUTDIR={outdir},SEP=NO\n"
CONTROL = "Hhost", "Palice", "Jreport", "fdfA001host"
TWO_PAGES = ["PAGE-1", "PAGE-2"]


@pytest.fixture
def lpd(serve):
    def start(options="", more="", printer=PRINTER):
        port = free_port()
        server = serve(f"{printer}LPD LISTEN={port}{options}\n{more}")
        server.port = port
        return server

    return start


def receiving(server, queue="A", **options):
    sender = Lpd(server.port, **options)
    assert sender.ask(f"\2{queue}\n") == OK
    return sender


def send(server, data, *lines, queue="A", **options):
    with receiving(server, queue, **options) as sender:
        assert sender.control(*(lines or CONTROL)) == OK
        return sender.data(data)


def tell(server, command, **options):
    with Lpd(server.port, **options) as sender:
        return sender.rest(command.encode()).decode()


def rlpr(program, server, *arguments):
    return run(need(program), "-N", "-H", "127.0.0.1", f"--port={server.port}", *arguments).stdout


def printed(server, number):
    """The PDF of the nth job that came by LPD."""
    job = wait_for(lambda: re.findall(r"(JOB\d+) LPD \S+ received", server.log())[number - 1:],
                   server.log)[0]
    return server.wait_for_pdf(job)


def pages(server, number):
    return pdf.labels(printed(server, number))


def names(server):
    return [job["name"] for job in server.status()["jobs"]]


def test_rlpr_in_each_order_and_type(lpd, tmp_path):
    server = lpd()
    (tmp_path / "ledger.txt").write_text(listing(2))
    (tmp_path / "digits").write_text("100\n1200\n")
    (tmp_path / "empty").write_text("")
    ways = [[], ["--send-data-first"], ["-l"], ["-o"], ["-h"]]
    for number, way in enumerate(ways, 1):
        rlpr("rlpr", server, "-P", "A", *way, tmp_path / "ledger.txt")
        assert pages(server, number) == TWO_PAGES
    assert all(path.name.startswith("LEDGER.") for path in server.pdfs())

    rlpr("rlpr", server, "-P", "prt1", "-f", "-#2", "-J", "fortran", tmp_path / "empty",
         tmp_path / "digits")
    path = printed(server, 6)
    assert path.name.startswith("FORTRAN.") and "is empty" in server.log()
    assert pdf.grid(path) == [{(1, 1): "00"}, {(1, 1): "200"}] * 2


@pytest.mark.parametrize("options", ["", "&order=data,control&format=r&banner=on"])
def test_the_lpd_backend_of_cups(lpd, tmp_path, options):
    server = lpd()
    backend = tmp_path / "lpd"
    shutil.copyfile(need("/usr/lib/cups/backend-available/lpd", os.R_OK), backend)
    backend.chmod(0o755)
    (tmp_path / "file").write_text(listing(2))
    uri = f"lpd://127.0.0.1:{server.port}/A?reserve=none&snmp=false{options}"
    run(backend, 7, "bob", "Invoices", 1, "", tmp_path / "file",
        env=os.environ | {"DEVICE_URI": uri})
    assert pages(server, 1) == TWO_PAGES and server.pdfs()[0].name.startswith("INVOICES.")


def test_postscript_is_refused_unless_its_source_is_asked_for(lpd):
    server = lpd()
    program = "%!PS-Adobe-3.0\n% LINE-1\nshowpage\n"
    for data in program, "\4" + program, "\33%-12345X@PJL\n" + program:
        with receiving(server) as sender:
            assert sender.control("odfA001host") == OK and sender.data(data) == NO
            assert b"PostScript cannot be printed here: send PDF" in sender.rest()
    assert names(server) == []
    assert send(server, program) == OK and "LINE-1" in pages(server, 1)


def test_several_files_make_one_job_in_either_order(lpd):
    server = lpd()
    control = "Palice", "fdfA001host", "fdfB001host", "fdfC001host"
    with receiving(server) as sender:
        assert sender.control(*control) == OK
        for name, data in ("A", listing(1, "A")), ("B", ""), ("C", listing(1, "C")):
            assert sender.data(data, f"df{name}001host") == OK
        for name in "CBA":
            assert sender.data(listing(1, name), f"df{name}001host") == OK
        assert sender.control(*control) == OK
        assert sender.rest(b"\0") == b""
    assert (pages(server, 1), pages(server, 2)) == (["A-1", "C-1"], ["A-1", "B-1", "C-1"])
    assert "refused" not in server.log()


def test_counts_that_end_at_the_close(lpd):
    server = lpd()
    cases = [(0, b""), (0, b"\0"), (2147483647, b""), (9999999999, b"\0"), (125899906843000, b"")]
    for number, (count, closing) in enumerate(cases, 1):
        with receiving(server) as sender:
            assert sender.control(*CONTROL) == OK and sender.ask(f"\3{count} dfA001host\n") == OK
            assert sender.rest(listing(2).encode() + closing) == OK
        assert pdf.grid(printed(server, number))[-1][3, 15] == "REPORT"
        assert pages(server, number) == TWO_PAGES


def test_the_options_and_records_of_a_zos_sender(lpd):
    server = lpd(printer=PRINTER.replace("CLASS=A", "CLASS=AB,OUTNAME='{jobname}.{jobid}.{class}."
                                                    "{forms}.{system}.{programmer}.{title}'"))
    options = ["-occ=yes", "-occtype=m", "-ocop=2", "-odatat=l", "-ojobn=PAYROLL", "-ono=NODE1",
               "-ous=IBMUSER", "-opr=SMITH", "-oti=Pay\x1cslips", "-ochars=", "-otrc=no",
               "-opa=forms=STD,class=B,destination=RMT7", "-ofileformat=record", "-owhat=ever"]
    records = forms.machine(listing(2).splitlines())
    for number, extra in (1, 0), (2, 2):
        with receiving(server, "PRT1") as sender:
            assert sender.data(forms.prefixed(records, extra=extra)) == OK
            assert sender.control("HMVS1", "PVPS", "ldfA001host", *options) == OK
        assert pages(server, number) == TWO_PAGES * 2
    assert re.fullmatch(r"PAYROLL.JOB\d+.A.STD.NODE1.SMITH.Pay.slips.pdf", server.pdfs()[0].name)
    assert "options not understood: what=ever\n" in server.log()


def test_the_lines_of_an_address_may_have_gaps(lpd):
    server = lpd()
    assert send(server, "A\n", *CONTROL, "-oaddress4=LEEDS", "-oaddress2=MILL", queue="Z") == OK
    (job,) = server.status()["jobs"]
    assert job["datasets"][0]["attributes"]["ADDRESS"] == "(MILL,LEEDS)"


def test_afp_records_go_to_the_3800(lpd, samples):
    server = lpd(more="PRT2 DRIVER=3800,CLASS=A,OUTDIR={outdir},SEP=NO")
    data = forms.prefixed(forms.structured_fields((samples / "afp" / "fop-table.afp").read_bytes()))
    assert send(server, data, *CONTROL, "-ofileformat=record", "-odatatype=afp") == OK
    assert pdf.page_count(printed(server, 1)) == 7


def test_a_queue_is_a_class_a_printer_or_a_set_of_attributes(lpd):
    server = lpd(more="PRT2 DRIVER=1403,CLASS=BA,OUTDIR={outdir},SEP=NO,OUTNAME='two.{jobid}'\n"
                      "LPDQUEUE(TWICE) CLASS=B,COPIES=2,ENCODING=273\n")
    assert send(server, listing(1), queue="b") == send(server, listing(1), queue="PRT2") == OK
    assert send(server, "Größe-1".encode("cp273"), *CONTROL, "-oclass=A", queue="twice") == OK
    assert [printed(server, n).name[:4] for n in (1, 2, 3)] == ["two."] * 3
    assert [text.strip() for text in pdf.texts(server.pdfs()[2])] == ["Größe-1"] * 2
    assert tell(server, "\2lp\n").startswith("\1there is no queue 'lp'")


def test_an_acknowledged_job_outlasts_a_crash_and_a_half_sent_one_does_not(lpd):
    server = lpd(printer=PRINTER.replace("SEP", "START=NO,SEP"))
    with receiving(server) as half:
        assert half.control("Jhalf", "fdfA001host", "fdfB001host") == half.data(listing(1)) == OK
        assert send(server, listing(2)) == OK
        server.kill()
    assert names(server.start()) == ["REPORT"]
    server.run("start", "PRT1")
    assert [pdf.labels(path) for path in wait_for(server.pdfs, server.log)] == [TWO_PAGES]


def test_a_broken_transfer_leaves_no_job(lpd):
    server = lpd()
    data = listing(5000).encode()
    endings = [b"", b"\3%d dfA001host\n" % (len(data) + 1) + data, b"\3" + b"3 dfA001host\nfour\0",
               b"\3many dfA001host\n", b"\3" + b"9" * 2000,
               b"\3" + b"7 dfA001host\n" + forms.rdw([b"long"])[:7] + b"\0"]
    for ending in endings:
        with receiving(server) as sender:
            assert sender.control(*CONTROL) == OK
            assert sender.rest(ending).lstrip(OK).startswith(NO)
    with receiving(server) as sender:
        assert sender.data(data) == OK and b"control file" in sender.rest()
    with receiving(server) as sender:
        assert sender.control("fdfA001host", "fdfB001host") == sender.data(data) == OK
        assert sender.ask("\1\n") == OK and sender.rest() == b""
    assert names(server) == [] and server.pdfs() == []


def test_a_host_sees_and_removes_only_what_it_sent(lpd):
    server = lpd(",OWNER=nobody")
    local = server.submit("--class", "Z", "--jobname", "LOCAL", input="secret\n")
    assert send(server, listing(1), queue="Z") == OK
    assert send(server, listing(1), "Jother", *CONTROL, queue="Z", source="127.0.0.2") == OK
    ids = [job["id"] for job in server.status()["jobs"]]
    numbers = " ".join(str(int(each[3:])) for each in ids)
    for way in [], ["-l"]:
        shown = rlpr("rlpq", server, "-P", "Z", *way)
        assert "alice" in shown and f"{ids[1]} REPORT" in shown
        assert "LOCAL" not in shown and "OTHER" not in shown
    assert "no entries" in tell(server, "\3Z bob\n")

    for agent in "root", "bob", server.job(local)["owner"]:
        assert "nothing removed" in tell(server, f"\5Z {agent} {numbers}\n")
    assert tell(server, f"\5Z alice {numbers}\n") == f"{ids[1]} REPORT dequeued\n"
    assert names(server) == ["LOCAL", "OTHER"] and server.job(ids[2])["owner"] == "nobody"

    (server.folder / "mine").write_text("text\n")
    rlpr("rlpr", server, "-P", "Z", server.folder / "mine")
    number = int(server.status()["jobs"][-1]["id"][3:])
    assert "MINE dequeued" in rlpr("rlprm", server, "-P", "Z", number)
    assert names(server) == ["LOCAL", "OTHER"]


def test_allow_limits_the_hosts_and_a_bare_port_is_loopback(lpd):
    server = lpd(",ALLOW=(127.0.0.2,127.0.1.0/24),REMOVE=NO")
    assert f"listening on 127.0.0.1:{server.port}\n" in server.log()
    with Lpd(server.port) as sender:
        assert sender.line.recv(100).startswith(b"\1this host may not")
    for source in "127.0.0.2", "127.0.1.9":
        assert send(server, listing(1), queue="Z", source=source) == OK
    assert "ask an operator" in tell(server, "\5Z alice\n", source="127.0.0.2")
    assert names(server) == ["REPORT"] * 2


def test_slow_senders_delay_nobody_and_too_many_are_refused(lpd):
    server = lpd(",CONNECTIONS=3,PERHOST=2")
    with receiving(server) as slow, receiving(server):
        assert slow.control(*CONTROL) == slow.ask("\3" + "999 dfA001host\n") == OK
        with Lpd(server.port) as third:
            assert b"PERHOST" in third.line.recv(100)
        with receiving(server, source="127.0.0.2") as quick:
            with Lpd(server.port, source="127.0.0.3") as fourth:
                assert b"CONNECTIONS" in fourth.line.recv(100)
            assert quick.control(*CONTROL) == quick.data(listing(2)) == OK
            assert pages(server, 1) == TWO_PAGES and quick.rest() == b""
        assert send(server, listing(1), source="127.0.0.3") == OK


def test_an_idle_sender_is_dropped(lpd):
    server = lpd(",IDLE=1")
    with Lpd(server.port) as sender:
        sender.line.sendall(b"\2A\n\0025 cfA\nfdfA\n\0\0030 dfA\n" + listing(1).encode())
        with sender.line.makefile("rb") as answers:
            assert answers.readline().lstrip(OK) == NO + b"nothing came for 1 seconds (IDLE=)\n"
    assert names(server) == []


def test_size_and_quota_are_refused_at_once_and_a_retry_works(lpd):
    server = lpd(more="SPOOLDEF JOBSIZE=100K,QUOTA=150K")
    data = ("x" * 99 + "\n") * 900
    with receiving(server) as sender:
        assert sender.ask("\3" + "200000 dfA001host\n") == NO and b"JOBSIZE" in sender.rest()
    with receiving(server) as sender:
        assert sender.ask("\3" + "0 dfA001host\n") == OK
        assert sender.rest(data.encode() * 2).startswith(NO)
    assert send(server, data, queue="Z") == OK
    assert send(server, data, queue="Z") == NO
    server.run("purge", server.status()["jobs"][0]["id"])
    wait_for(lambda: not names(server))
    assert send(server, data, queue="Z") == OK


@pytest.mark.parametrize("statement, words", [
    ("LPD LISTEN=127.0.0.1:99999", "no address"), ("LPD ALLOW=10.1.2.3/8", "no network"),
    ("LPDQUEUE CLASS=A", "needs a name"), ("LPDQUEUE(Q) SEGMENT=1", "leave out SEGMENT"),
])
def test_a_wrong_statement_names_its_line(tmp_path, statement, words):
    (tmp_path / "conf").write_text(f"\n{statement}\n")
    result = fanfold("serve", "--config", tmp_path / "conf", check=False)
    assert result.returncode == 1 and "conf:2" in result.stderr and words in result.stderr

"""The interactive console, SYSLOG, the trace and accounting."""

import csv
import io
import os
import pathlib
import pty
import re
import select
import subprocess
import tempfile

import pytest

from harness import FANFOLD, PATIENCE, ROOT, listing, pdf, run, wait_for
from harness.operating import FAST, LONG, SLOW, accounting, halt_past, submit
from test_docs import blocks


class Terminal:
    """`fanfold console` on a pseudo-terminal."""

    def __init__(self, server):
        self.fd, theirs = pty.openpty()
        self.process = subprocess.Popen(
            [FANFOLD, "console", "--spool", server.spool], stdin=theirs, stdout=theirs,
            stderr=theirs, env=os.environ | {"TERM": "xterm", "HOME": str(server.folder)})
        os.close(theirs)
        self.unread = b""
        self.expect("fanfold> ")

    def expect(self, text):
        while text.encode() not in self.unread:
            assert select.select([self.fd], [], [], PATIENCE)[0], self.unread
            self.unread += os.read(self.fd, 65536)
        self.unread = self.unread.partition(text.encode())[2]

    def enter(self, keys, reply):
        os.write(self.fd, keys.encode() + b"\n")
        self.expect(reply)
        self.expect("fanfold> ")

    def leave(self):
        os.write(self.fd, b"quit\n")
        status = self.process.wait(PATIENCE)
        os.close(self.fd)
        return status


def test_console_edits_remembers_and_shows_the_log(serve):
    server = serve(FAST + ",CKPTPAGE=77")
    terminal = Terminal(server)
    submit(server, 1, "--jobname", "LIVE")
    terminal.expect("$HASP250 LIVE IS PURGED")
    terminal.enter("$Q", "$HASP003")
    terminal.enter("halt prt1", "PRT1 OK")
    start_of_line = "\x01"
    terminal.enter(f"D PRT1,CKPTPAGE{start_of_line}$", "CKPTPAGE=77")
    assert terminal.leave() == 0
    assert server.printer()["state"] == "HALTED"

    terminal = Terminal(server)
    up = "\x1b[A"
    terminal.enter(up, "CKPTPAGE=77")
    assert terminal.leave() == 0


def test_commands_from_a_pipe_or_a_file(serve, tmp_path):
    server = serve(FAST)
    server.wait_for_state("INACTIVE")
    script = "\ufeff$T PRT1,CLASS=B  \r\n\r\n/* a note */\r\n$X\r\n$D PRT1,CLASS"
    result = server.run("console", input=script, check=False)
    assert result.returncode == 1 and result.stdout.count("$HASP003") == 1
    assert result.stdout.split()[-1] == "CLASS=B"
    (tmp_path / "script").write_text(script, encoding="utf-16-le")
    with open(tmp_path / "script") as file:
        assert server.run("console", stdin=file, check=False).stdout == result.stdout


def test_trace_by_function_and_printer(serve):
    server = serve(FAST + ",CLASS=A\n" + FAST.replace("PRT1", "PRT2") + ",CLASS=B")
    server.wait_for_log("$HASP160", 2)
    with subprocess.Popen([FANFOLD, "trace", "--spool", server.spool, "--function", "relds",
                           "--count", "2", "prt2"], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True) as trace:
        assert "trace is on" in trace.stderr.readline()
        server.wait_for_purge(submit(server, 1))
        submit(server, 3, "--class", "B")
        call, answer = [line.split(maxsplit=4)[1:] for line in trace.communicate()[0].splitlines()]
    assert call[1:3] == answer[1:3] == ["PRT2", "RELDS"] and int(call[0]) < int(answer[0])
    assert "RDSDONE" in call[3] and "pages=3" in call[3] and "OK" in answer[3]
    assert "GETDS" in server.run("trace", "--function", "GETS", check=False).stderr

    server.console("$T PRT1,TRACE=(GETDS)")
    server.wait_for_purge(submit(server, 1))
    server.console("$T PRT1,TRACE=NO")
    server.wait_for_purge(submit(server, 1))
    server.wait_for_log("$HASP150", 4)
    assert len(re.findall(r"PRT1 TRACE \d+ GETDS .*GDS2EOG", server.log())) == 1


def test_accounting_has_a_record_for_each_data_set(serve, tmp_path):
    server = serve(FAST)
    (tmp_path / "one").write_text(listing(3))
    (tmp_path / "two").write_text(listing(2))
    formula = '=HYPERLINK("a","b")'
    job = server.submit("--copies", "2", "--class", "C", "--forms", "INVC", "--account", formula,
                        "--notify", "ann", tmp_path / "one", tmp_path / "two")
    server.wait_for_purge(job)
    server.wait_for_purge(submit(server, 1, "--jobname", "OTHER"))
    server.wait_for_log("PRINTED ON PRT1, USER=ann")
    server.stop()
    server.start()

    records = accounting(server, job)
    assert [(each["copies"], each["records"], each["pages"]) for each in records] == [
        (2, 18, 6), (2, 12, 4)]
    assert pdf.page_count(server.pdfs(job)[0]) == 10
    assert records[0].items() >= {"printer": "PRT1", "class": "C", "forms": "INVC",
                                  "outcome": "COMPLETE", "account": formula}.items()

    rows = list(csv.DictReader(io.StringIO(server.run("accounting", "--csv").stdout)))
    assert [row["account"] for row in rows] == ["'" + formula] * 2 + [""]
    assert "pages: 11" in server.run("accounting").stdout
    assert len(accounting(server, "--jobname", "oth*", "--since", records[0]["ended"][:10])) == 1
    assert accounting(server, "--until", "2001-12-31") == []
    assert accounting(server, "--printer", "PRT2") == []
    assert server.run("accounting", "--since", "monday", check=False).returncode == 2


def test_syslog_has_messages_commands_and_replies(serve):
    server = serve(FAST)
    job = submit(server, 1, "--jobname", "LOGGED")
    server.wait_for_log("$HASP250 LOGGED")
    server.console("$D PRT1,NPRO")
    server.stop()
    server.start()
    earlier = server.console("$D 'SYSLOG',STATUS=OUTPUT").split()[1]
    server.console(f"$O {earlier}")
    text = "".join(pdf.texts(server.wait_for_pdf(earlier)))
    assert re.search(rf"\d\d:\d\d:\d\d\.\d\d +{job} +\$HASP150 LOGGED", text)
    assert "$D PRT1,NPRO" in text and "NPRO=300" in text and "PRT1 IS DRAINED" in text


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can be another user")
def test_other_users_command_only_their_own_jobs(serve):
    with tempfile.TemporaryDirectory() as name:
        pathlib.Path(name).chmod(0o755)
        server = serve(FAST, spool=pathlib.Path(name) / "spool")

        def as_nobody(*arguments, **options):
            return server.run(*arguments, user=65534, group=65534, extra_groups=[], check=False,
                              **options)

        server.wait_for_purge(submit(server, 1))
        roots = submit(server, 1, "--outdisp", "HOLD")
        own = as_nobody("submit", "--outdisp", "HOLD", "-", input="MINE\n").stdout.strip()
        for command in "$P PRT1", "$T PRT1,CLASS=Z", "*C,PRT1", f"$P {roots}", f"$O {roots}":
            assert "RC=(65)" in as_nobody("console", command).stdout, command
        assert as_nobody("trace", "--count", "0").returncode == 1

        assert roots not in as_nobody("console", "$O JQ").stdout
        server.wait_for_purge(own)
        assert server.job(roots)
        assert re.findall(r"JOB\d+", as_nobody("accounting").stdout) == [own]

        news = as_nobody("submit", "--writer", "JESNEWS", "-", input="FORGED\n").stdout.strip()
        wait_for(lambda: "only an operator" in server.console(f"$DO {news}"), server.log)
        server.close()


def test_the_examples_of_the_operators_manual_run(serve):
    server = serve(SLOW)
    submit(server, LONG)
    submit(server, 1, "--class", "B", "--forms", "INVC")
    halt_past(server, 6)
    page = ROOT / "docs/operating.md"
    script = "".join(blocks(page, "sh")).replace("fanfold trace", "fanfold trace --count 0")
    run("bash", "-ec", script, env=os.environ | {
        "FANFOLD_SPOOL": str(server.spool), "PATH": f"{FANFOLD.parent}:{os.environ['PATH']}"})
    move, purge = re.findall(r"^(\$[TP]O \S+)", "".join(blocks(page, "")), re.MULTILINE)
    assert "QUEUE=A" in server.console(move)
    assert "no held output matches" in server.console(purge, check=False)

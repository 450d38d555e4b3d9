"""Who the HTTP server lets in, and to what."""

import base64
import contextlib
import datetime
import os
import pathlib
import re
import socket
import ssl
import subprocess
import sys

import pytest

from harness import FANFOLD, PATIENCE, fanfold, listing, need, run, wait_for
from harness.web import CONSOLE, JOBS, Site, deck

# A new namespace's loopback interface is down: SIOCSIFFLAGS, with IFF_UP.
ASK_HEALTH = r"""
import fcntl, socket, struct, sys
fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 1))
connection = socket.create_connection(("127.0.0.1", 8403))
connection.sendall(b"GET /health HTTP/1.0\r\nHost: localhost\r\n\r\n")
sys.stdout.buffer.write(connection.makefile("rb").read())
"""


def test_every_request_but_the_health_check_needs_a_token(serve):
    site = Site(serve)
    assert site.ask("/health", token=None).data == b"ok\n"
    for path in ["/", "/page/app.js", "/metrics", "/zosmf/info", JOBS, "/api/jobs", "/nowhere"]:
        for token in [None, site.token[:-1]]:
            assert site.ask(path, token=token, status=401).getheader("WWW-Authenticate")
    site.ask("/api/jobs", "POST", listing(1), token=None, status=401)
    assert site.server.status()["jobs"] == []

    basic = base64.b64encode(f"anyone:{site.token}".encode()).decode()
    site.ask("/zosmf/info", token=None, headers={"Authorization": f"Basic {basic}"})
    site.ask("/nowhere", status=404)
    assert site.ask("/metrics", "PUT", status=405).getheader("Allow") == "GET"


def test_tokens_are_hashed_last_over_a_crash_and_can_be_revoked(serve):
    site = Site(serve)
    tokens = [site.token_for("ann", "--label", f"laptop {n}", "--days", "2") for n in range(3)]
    site.server.kill()
    stored = b"".join(path.read_bytes() for path in site.server.folder.rglob("*") if path.is_file())
    assert b"laptop 2" in stored and not any(token[3:].encode() in stored for token in tokens)

    site.server.start()
    rows = site.server.run("token", "--list", "ann").stdout.splitlines()[1:]
    for token, which in zip(tokens, [tokens[0], rows[1].split()[0], "ann"]):
        site.ask("/zosmf/info", token=token)
        site.server.run("token", "--revoke", which)
        site.ask("/zosmf/info", token=token, status=401)
    site.ask("/zosmf/info")
    assert site.server.run("token", "--revoke", "ann", check=False).returncode == 1
    assert site.server.run("token", "*LPD", check=False).returncode == 1


def test_a_token_expires(serve):
    site = Site(serve)
    hour, = site.make_tokens(1, lasting=3600)
    second, = site.make_tokens(1, lasting=1)
    wait_for(lambda: site.ask("/zosmf/info", token=second, status=None).status == 401)
    site.ask("/zosmf/info", token=hour)

    site.token_for("ann", "--days", "2")
    times = re.findall(r"\d+-\d+-\d+ \d+:\d+", site.server.run(
        "token", "--list", "ann", env=os.environ | {"TZ": "UTC"}).stdout)
    created, expires = map(datetime.datetime.fromisoformat, times)
    assert abs(expires - created - datetime.timedelta(days=2)) <= datetime.timedelta(minutes=2)


def test_a_token_reaches_neither_anothers_output_nor_an_operators_commands(serve):
    site = Site(serve, "PRT1 DRIVER=1403,OUTDIR={outdir},CLASS=A")
    ann, bob = site.token_for("ann"), site.token_for("bob")
    job = site.upload(listing(1, "SALARY"), "class=H&jobname=PAY", token=ann)
    site.server.wait_for_purge(site.upload(listing(2), "class=A", token=ann))

    for path in [f"/api/jobs/{job}", f"{JOBS}/PAY/{job}", f"{JOBS}/PAY/{job}/files",
                 f"{JOBS}/PAY/{job}/files/1/records",
                 *(f"/api/jobs/{job}/datasets/1/{end}" for end in ["lines", "search", "pdf"])]:
        site.ask(path, token=ann)
        site.ask(path, token=bob, status=403)
    for method, body in [("DELETE", None), ("PUT", {"request": "hold"}), ("PUT", {"class": "B"})]:
        site.ask(f"{JOBS}/PAY/{job}", method, body, token=bob, status=403)
    for command in ["$P PRT1", "$ADD PRT2,DRIVER=1403", f"$P {job}", f"$O {job}"]:
        site.ask(CONSOLE, "PUT", {"cmd": command}, token=bob, status=403)
        site.ask("/api/command", "POST", {"command": command}, token=bob, status=403)
    site.ask("/api/log/lines", token=bob, status=403)
    for token, jobs in [(ann, 1), (bob, 0)]:
        assert len(site.ask(f"{JOBS}?owner=*", token=token).json) == jobs
        assert len(site.ask(f"{JOBS}?owner=*&jobid={job}", token=token).json) == jobs
        assert len(site.ask("/api/jobs", token=token).json["jobs"]) == jobs
        assert len(site.ask("/api/usage?days=2", token=token).json[-1]["pages"]) <= jobs
    assert site.server.job(job) and site.server.printer()["state"] == "INACTIVE"
    assert "access refused: bob may not read" in site.server.log()


def test_a_rule_opens_one_data_set_for_reading(serve):
    site = Site(serve, "JESSPOOL(*.ann.*.*.*.OPEN) READ=bob")
    ann, bob = site.token_for("ann"), site.token_for("bob")
    shared, private = [site.upload("TEXT\n", f"class=H&file={name}", token=ann)
                       for name in ["open.txt", "shut.txt"]]
    assert site.ask(f"/api/jobs/{shared}/datasets/1/lines", token=bob).json["lines"] == ["TEXT"]
    site.ask(f"/api/jobs/{private}/datasets/1/lines", token=bob, status=403)
    site.ask(f"{JOBS}/OPEN/{shared}", "DELETE", token=bob, status=403)


def test_other_origins_and_unknown_hosts_are_refused(serve):
    site = Site(serve, keywords=",HOSTS=(print.example)")
    for headers in [{"Host": "other.example"}, {"Origin": "http://other.example"},
                    {"Origin": "null"}, {"Origin": f"http://127.0.0.1:{site.port + 1}"},
                    {"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"}]:
        site.ask("/api/jobs", headers=headers, status=403)
    site.ask("/api/jobs", headers={"Host": "Print.Example", "Origin": "https://print.example"})
    site.ask("/api/jobs", headers={"Host": f"localhost:{site.port}"})
    policy = site.ask("/").getheader("Content-Security-Policy")
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_the_cookie_opens_the_consoles_files_and_no_data(serve):
    site = Site(serve)
    cookie = site.ask("/api/session", "POST").getheader("Set-Cookie").split(";")[0]
    site.ask("/page/app.js", token=None, headers={"Cookie": cookie})
    site.ask("/api/jobs", token=None, headers={"Cookie": cookie}, status=401)
    site.ask("/api/jobs", token=cookie.split("=")[1], status=401)


def secure_site(serve, tmp_path, keywords=""):
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    run(need("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
        "-nodes", "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-out",
        certificate, "-keyout", key)
    site = Site(serve, keywords=f",CERT={certificate},KEY={key}{keywords}")
    site.context = ssl.create_default_context(cafile=certificate)
    return site


def test_tls(serve, tmp_path):
    site = secure_site(serve, tmp_path)
    job = site.ask(JOBS, "PUT", deck(), status=201).json
    assert job["url"].startswith("https://")
    assert "Secure" in site.ask("/api/session", "POST").getheader("Set-Cookie")


def test_a_client_that_never_begins_tls_is_dropped(serve, tmp_path):
    site = secure_site(serve, tmp_path, ",IDLE=1")
    with socket.create_connection(("127.0.0.1", site.port), PATIENCE) as silent:
        while silent.recv(100):
            pass
    wait_for(lambda: site.connections() == 0)


@pytest.mark.parametrize("keywords, mend", [
    ("LISTEN=0,CERT=missing.pem", "missing.pem"),
    ("LISTEN=0,KEY=key.pem", "needs CERT"), ("LISTEN=0,MSGCLASS=AB", "one letter")])
def test_a_wrong_statement_stops_the_start(tmp_path, keywords, mend):
    (tmp_path / "web.conf").write_text(f"HTTP {keywords}\n")
    result = fanfold("serve", "--spool", tmp_path / "spool", "--config", tmp_path / "web.conf",
                     check=False)
    assert result.returncode == 1 and "web.conf:1" in result.stderr and mend in result.stderr


def test_plain_http_off_loopback_must_be_asked_for(tmp_path):
    """In a network namespace of its own, where "every interface" is loopback alone."""
    apart = [need("unshare"), "--map-root-user", "--net"]
    if run(*apart, "true", check=False).returncode != 0:
        pytest.skip("network namespaces are not permitted")
    config = tmp_path / "web.conf"
    command = [*apart, FANFOLD, "serve", "--spool", tmp_path / "spool", "--config", config]
    config.write_text("HTTP LISTEN=0.0.0.0:8403\n")
    result = run(*command, check=False)
    assert result.returncode == 1 and "PLAIN=YES" in result.stderr

    config.write_text("HTTP LISTEN=0.0.0.0:8403,PLAIN=YES\n")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert any("Fanfold is ready" in line for line in server.stderr)
            inside = [need("nsenter"), "--user", "--net", "--preserve-credentials",
                      f"--target={server.pid}"]
            assert run(*inside, sys.executable, "-c", ASK_HEALTH).stdout.endswith("\r\n\r\nok\n")
        finally:
            server.terminate()


@pytest.mark.parametrize("secure", [False, True], ids=["plain", "tls"])
def test_connections_are_kept_alive_and_given_back(serve, tmp_path, secure):
    site = secure_site(serve, tmp_path) if secure else Site(serve)

    for requests in 1, 2, 31, 32:
        with contextlib.closing(site.connect()) as connection:
            connection.connect()
            first = connection.sock
            for n in range(requests):
                assert connection.sock is first
                status, body = (200, {"command": "$HELP"}) if n % 3 else (400, "{")
                site.ask("/api/command", "POST", body, status=status, connection=connection)
            assert (connection.sock is first) == (requests < 32)
    wait_for(lambda: site.connections() == 0)


def test_a_slow_answer_is_not_taken_for_an_idle_client(serve):
    site = Site(serve, keywords=",IDLE=2")

    def is_answered():
        """A busy machine may keep this client silent for too long, which is then tried again."""
        with contextlib.suppress(ConnectionError), contextlib.closing(site.connect()) as waiter:
            seen = site.ask("/api/changes", connection=waiter).json["seen"]
            waiter.request("GET", f"/api/changes?seen={seen}",
                           headers={"Authorization": f"Bearer {site.token}"})
            with socket.create_connection(("127.0.0.1", site.port), PATIENCE) as silent:
                assert silent.recv(1) == b""
            site.server.console("$HELP")
            return waiter.getresponse().status == 200

    wait_for(is_answered)


def test_requests_that_are_sent_together_are_all_answered(serve):
    site = Site(serve)
    request = b"GET /health HTTP/1.1\r\nHost: localhost\r\n"
    with socket.create_connection(("127.0.0.1", site.port), PATIENCE) as connection:
        connection.sendall((request + b"\r\n") * 2 + request + b"Connection: close\r\n\r\n")
        assert connection.makefile("rb").read().count(b"\r\n\r\nok\n") == 3


def test_allow_keeps_other_hosts_out(serve):
    site = Site(serve, keywords=",ALLOW=127.0.0.2")
    with pytest.raises(ConnectionError):
        site.ask("/health")


def test_libsoup_is_loaded_only_for_an_http_statement(serve):
    def maps(server):
        return pathlib.Path(f"/proc/{server.process.pid}/maps").read_text()

    assert "libsoup-3" not in maps(serve())
    server = serve(None, "--web=0")
    assert "libsoup-3" in maps(server)
    token = re.search(r"http://127.0.0.1:\d+/#token=(\w+)", server.log())[1]
    assert token not in server.run("browse", "FANFOLD.SYSLOG.SYSTEM").stdout

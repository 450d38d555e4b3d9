"""Who the HTTP server lets in, and to what."""

import base64
import pathlib
import re
import socket
import ssl

import pytest

from harness import FANFOLD, PATIENCE, fanfold, listing, need, run, wait_for
from harness.web import JOBS, Site, deck

CONSOLE = "/zosmf/restconsoles/consoles/defcn"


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


def test_tls(serve, tmp_path):
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    run(need("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
        "-nodes", "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-out",
        certificate, "-keyout", key)
    site = Site(serve, keywords=f",CERT={certificate},KEY={key},IDLE=3")
    silent = socket.create_connection(("127.0.0.1", site.port), PATIENCE)
    site.context = ssl.create_default_context(cafile=certificate)
    job = site.ask(JOBS, "PUT", deck(), status=201).json
    assert job["url"].startswith("https://")
    assert "Secure" in site.ask("/api/session", "POST").getheader("Set-Cookie")
    with silent:
        while silent.recv(100):
            pass


@pytest.mark.parametrize("keywords, mend", [
    ("LISTEN=0,CERT=missing.pem", "missing.pem"),
    ("LISTEN=0,KEY=key.pem", "needs CERT"), ("LISTEN=0,MSGCLASS=AB", "one letter")])
def test_a_wrong_statement_stops_the_start(tmp_path, keywords, mend):
    (tmp_path / "web.conf").write_text(f"HTTP {keywords}\n")
    result = fanfold("serve", "--spool", tmp_path / "spool", "--config", tmp_path / "web.conf",
                     check=False)
    assert result.returncode == 1 and "web.conf:1" in result.stderr and mend in result.stderr


def test_plain_http_off_loopback_must_be_asked_for(tmp_path):
    """In a network namespace of its own, where "every interface" is none."""
    apart = [need("unshare"), "--map-root-user", "--net"]
    if run(*apart, "true", check=False).returncode != 0:
        pytest.skip("network namespaces are not permitted")
    result = run(*apart, FANFOLD, "serve", "--spool", tmp_path, "--web=0.0.0.0:0", check=False)
    assert result.returncode == 1 and "PLAIN=YES" in result.stderr


def test_connections_are_limited_and_given_back(serve):
    site = Site(serve, keywords=",CONNECTIONS=3")

    def answers():
        try:
            return site.ask("/health")
        except ConnectionError:
            return None

    for _ in range(4):
        held = []
        while answers():
            held.append(socket.create_connection(("127.0.0.1", site.port)))
            assert len(held) < 10
        for connection in held:
            connection.close()
        for _ in range(5):
            wait_for(answers)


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

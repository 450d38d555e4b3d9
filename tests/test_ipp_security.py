"""Certificates and passwords of IPP printers."""

import base64
import hashlib
import ssl
import urllib.request

import pytest

from harness import FANFOLD, ipp, listing, need, run
from harness.printing import labels, pages, print_to, wait_for_trouble


def make_certificate(folder, name, host="localhost"):
    """A context for a server, the certificate's file, and its fingerprint."""
    key, certificate = folder / f"{name}.key", folder / f"{name}.pem"
    run(need("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
        "-nodes", "-subj", f"/CN={host}", "-addext", f"subjectAltName=DNS:{host}", "-keyout", key,
        "-out", certificate)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    der = ssl.PEM_cert_to_DER_cert(certificate.read_text())
    return context, certificate, hashlib.sha256(der).digest().hex(":").upper()


def refusal(uri, **parameters):
    result = print_to(uri, listing(1), check=False, **parameters)
    assert result.returncode == 1
    return result.stderr


def test_a_certificate_is_remembered_and_a_changed_one_refused(peers, tmp_path):
    printer = peers.eve()
    uri = printer.uri.replace("ipp:", "ipps:")

    def install(name):
        make_certificate(tmp_path, name)
        for kind, suffix in ("pem", "crt"), ("key", "key"):
            (tmp_path / f"{name}.{kind}").rename(printer.folder / "keys" / f"localhost.{suffix}")

    install("first")
    print_to(uri, listing(1))
    print_to(uri, listing(1))
    install("second")
    message = refusal(uri)
    assert "has changed" in message and len(printer.jobs()) == 2
    run("rm", message.split("remove ")[1].split()[0])
    print_to(uri, listing(1))
    assert labels(printer) == ["PAGE-1"] * 3


def test_a_pinned_fingerprint_and_roots(peers, tmp_path):
    printer = peers.eve()
    context, certificate, fingerprint = make_certificate(tmp_path, "own")
    elsewhere, its_certificate, its_fingerprint = make_certificate(tmp_path, "other", "other.test")
    with ipp.Proxy(printer, tls=context) as proxy, ipp.Proxy(printer, tls=elsewhere) as misnamed:
        assert "not what FINGERPRINT says" in refusal(proxy.uri, FINGERPRINT=its_fingerprint)
        assert "64 hex digits" in refusal(proxy.uri, FINGERPRINT="abc")
        assert "no trusted root" in refusal(proxy.uri, TRUST="ROOTS")
        assert "no trusted root" in refusal(misnamed.uri, TRUST="ROOTS", CAFILE=its_certificate)
        assert proxy.operations == misnamed.operations == []
        print_to(proxy.uri, listing(1), FINGERPRINT=fingerprint)
        print_to(proxy.uri, listing(1), TRUST="ROOTS", CAFILE=certificate)
    assert len(printer.printed()) == 2


def test_the_systems_roots_vouch(peers, tmp_path):
    """The command runs in a mount namespace of its own, where the system has one root."""
    printer = peers.eve()
    context, certificate, _ = make_certificate(tmp_path, "root")
    private = need("unshare"), "--map-root-user", "--mount", "sh", "-c", (
        'mount --bind "$0" /etc/ssl/certs/ca-certificates.crt && exec "$@"'), certificate
    if run(*private, "true", check=False).returncode != 0:
        pytest.skip("this user may not make a mount namespace")
    with ipp.Proxy(printer, tls=context) as proxy:
        run(*private, FANFOLD, "print", "-", "--to", proxy.uri, "--param=TRUST=ROOTS",
            input=listing(1))
    assert labels(printer) == pages(1, 1)


def test_the_password_comes_from_a_file_and_shows_nowhere(peers, serve, tmp_path):
    secret = base64.b64encode(b"clerk:open sesame").decode()

    def guard(call):
        if call.headers["Authorization"] == f"Basic {secret}":
            return call.forward()
        return call.answer(401, WWW_Authenticate='Basic realm="office"')

    printer, password = peers.eve(), tmp_path / "password"
    with ipp.Proxy(printer, guard) as proxy:
        assert "set USER and PASSFILE" in refusal(proxy.uri)
        assert "cannot read PASSFILE" in refusal(proxy.uri, PASSFILE=password)
        password.write_text("open barley\n")
        server = serve(f"PRT1 DRIVER=IPP,CLASS=A,SEP=NO,TRACE=YES,URI={proxy.uri},USER=clerk,"
                       f"PASSFILE={password}")
        job = server.submit(input=listing(2))
        wait_for_trouble(server, "refuses the password")
        password.write_bytes(b"\xef\xbb\xbfopen sesame \r\n")
        server.wait_for_purge(job)
    assert labels(printer) == pages(1, 2)
    shown = (server.log() + server.console("$DPRT1")).encode()
    shown += b"".join(path.read_bytes() for path in server.spool.rglob("*") if path.is_file())
    for word in "sesame", "barley", secret:
        assert word.encode() not in shown


def test_digest_authentication(peers, tmp_path):
    def md5(*parts):
        return hashlib.md5(":".join(parts).encode()).hexdigest()

    def guard(call):
        """RFC 2069, with a nonce that serves for only one request."""
        given = urllib.request.parse_keqv_list(urllib.request.parse_http_list(
            call.headers.get("Authorization", "").removeprefix("Digest ")))
        nonce = f"n{len(passed)}"
        if given.get("response") == md5(md5("clerk", "office", "sesame"), nonce,
                                        md5("POST", call.path)):
            passed.append(call.operation)
            return call.forward()
        return call.answer(401, WWW_Authenticate=f'Digest realm="office", nonce="{nonce}"')

    printer, passed = peers.eve(), []
    (tmp_path / "password").write_text("sesame")
    with ipp.Proxy(printer, guard) as proxy:
        print_to(proxy.uri, listing(2), USER="clerk", PASSFILE=tmp_path / "password")
    assert labels(printer) == pages(1, 2)

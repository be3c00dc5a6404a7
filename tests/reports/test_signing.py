import io
import os
import shutil
import socket
import subprocess
import sys

import pytest
from asn1crypto import x509
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.urls import reverse
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko_certvalidator import ValidationContext

from common import wording
from common.certificate import load_certificate
from common.errors import Refused
from common.hashing import sha256
from common.models import StoredFile
from reports.models import IssuedReport
from reports.render.signing import signed
from reports.standing import check_pdf
from tests.reports.certificates import PASSWORD, pkcs12_file
from tests.reports.reading import missing_from_pdf

KEYS = {"rsa": lambda: rsa.generate_private_key(65537, 2048), "ecdsa": lambda: ec.generate_private_key(ec.SECP384R1())}
ANY_USE = KeyUsageConstraints(key_usage={"digital_signature", "non_repudiation"})


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.fixture
def install(settings, tmp_path):
    def installed(**kind):
        settings.SIGNING_CERTIFICATE = load_certificate(pkcs12_file(tmp_path, **kind), PASSWORD)
        return settings.SIGNING_CERTIFICATE

    return installed


def signatures(pdf):
    return PdfFileReader(io.BytesIO(pdf)).embedded_signatures


def said_by(folder, pdf, *command):
    (folder / "report.pdf").write_bytes(pdf)
    return subprocess.run([*command, folder / "report.pdf"], capture_output=True, text=True).stdout


@needs("pdfsig")
@pytest.mark.parametrize("key", KEYS)
def test_pdfsig_calls_an_issued_pdf_valid_and_a_changed_byte_invalid(bench, issue, install, tmp_path, key):
    install(key=KEYS[key]())
    pdf = issue("clause", bench.specification()).pdf.read()
    said = said_by(tmp_path, pdf, "pdfsig", "-nocert")
    for line in ("Signature is Valid", "Total document signed", "ETSI.CAdES.detached", "Test Laboratory"):
        assert line in said
    said = said_by(tmp_path, pdf.replace(b"R-00001", b"R-00002", 1), "pdfsig", "-nocert")
    assert "Digest Mismatch" in said and "is Valid" not in said
    assert "Not total document signed" in said_by(tmp_path, pdf + b"%added\n", "pdfsig", "-nocert")


@pytest.mark.slow
@needs("verapdf")
def test_a_signed_pdf_is_still_pdf_a(bench, issue, install, tmp_path):
    install(key=KEYS["rsa"]())
    pdf = issue("test", bench.example(bench.specification(name="Thin\x0bfilm\x01 電")), "hu").pdf.read()
    assert len(signatures(pdf)) == 1
    assert said_by(tmp_path, pdf, "verapdf", "--flavour", "2b", "--format", "text").startswith("PASS")


def test_the_signature_leads_to_the_authority_and_asks_no_server(bench, issue, install, monkeypatch):
    certificate, one, asked = install(), bench.specification(), []
    with monkeypatch.context() as patch:
        for owner, name in ((socket.socket, "connect"), (socket, "getaddrinfo")):
            patch.setattr(owner, name, lambda *where, **_: asked.append(where))
        (signature,) = signatures(issue("clause", one).pdf.read())
    status = validate_pdf_signature(
        signature, ValidationContext([x509.Certificate.load(certificate.chain[1])]), key_usage_settings=ANY_USE
    )
    assert (status.bottom_line, status.coverage.name, asked) == (True, "ENTIRE_FILE", [])
    assert [one.dump() for one in signature.other_embedded_certs] == [certificate.chain[1]]


def test_the_hash_the_check_and_verify_are_of_the_signed_file(bench, issue, install, api):
    one = bench.specification()
    earlier = issue("clause", one).pdf.read()
    install()
    report = issue("clause", one)
    pdf = api.get(f"/api/v1/reports/{report.pk}/file/").getvalue()
    assert (len(signatures(earlier)), len(signatures(pdf)), report.pdf.sha256) == (0, 1, sha256(pdf))
    assert missing_from_pdf(pdf, "R-00002", "The Laboratory") == []
    stripped = pdf[: pdf.index(b"%%EOF") + 5]
    assert [check_pdf(file).result for file in (earlier, pdf, stripped)] == ["issued", "issued", "altered"]
    call_command("verify", stdout=io.StringIO())


def test_a_draft_is_never_signed(bench, install, api):
    install()
    pdf = api.get("/api/v1/reports/draft/", {"kind": "clause", "subject": bench.specification().pk}).getvalue()
    assert (signatures(pdf), check_pdf(pdf).result) == ([], "draft")


@pytest.mark.parametrize(("days", "cause"), [((-9, -1), "expired on"), ((1, 9), "not valid before")])
def test_a_certificate_out_of_date_refuses_the_issue_and_uses_no_number(bench, issue, install, pages, days, cause):
    one, certificate = bench.specification(), install(days=days)
    assert cause in pages.get(reverse("clause", args=[one.pk])).text
    with pytest.raises(Refused, match=cause):
        issue("clause", one)
    with pytest.raises(Refused, match=cause):
        signed(b"", certificate)
    assert not IssuedReport.objects.exists() and not StoredFile.objects.exists()
    install()
    assert issue("clause", one).number == "R-00001"


def test_an_administrator_sees_whose_certificate_signs_and_is_warned_in_time(install, client_of, pages):
    def shown(name):
        return client_of("administrator").get(reverse(name)).text

    assert "no digital signature" in shown("settings")
    certificate = install(days=(-1, 61))
    for fact in ("Test Laboratory &lt;Győr&gt;", "Test Authority", wording.day(certificate.valid_until.date())):
        assert fact in shown("settings")
    assert "expires on" not in shown("settings") + shown("home")
    install(days=(-1, 59))
    assert "expires on" in shown("settings") and "expires on" in shown("home")
    assert "expires on" not in pages.get(reverse("home")).text


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ({"password": "another"}, "LOTBOOK_SIGNING_PASSWORD is wrong"),
        ({"with_key": False}, "with its private key"),
        ({"use": "key_agreement"}, "key usage"),
        ({"key": ed25519.Ed25519PrivateKey.generate()}, "only RSA and ECDSA"),
        ({"key": rsa.generate_private_key(65537, 1024)}, "1024 bits"),
    ],
)
def test_a_file_that_cannot_sign_is_named_with_the_cause(tmp_path, kind, cause):
    with pytest.raises(ImproperlyConfigured, match=f"laboratory.p12.*{cause}"):
        load_certificate(pkcs12_file(tmp_path, **kind), PASSWORD)


def test_a_file_may_have_no_password_but_a_password_needs_its_file(tmp_path):
    assert load_certificate(pkcs12_file(tmp_path, password="", use="content_commitment"), "").obstacle == ""
    for path, cause in (("", "must name"), (str(tmp_path / "lost.p12"), "cannot read"), (__file__, "no PKCS#12")):
        with pytest.raises(ImproperlyConfigured, match=cause):
            load_certificate(path, PASSWORD)


@pytest.mark.slow
def test_a_bad_certificate_stops_the_start_and_none_loads_nothing(tmp_path):
    def run(*arguments, **more):
        given = {"LOTBOOK_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "reliability_site.settings", **more}
        return subprocess.run([sys.executable, *arguments], env=os.environ | given, capture_output=True, text=True)

    file = {"LOTBOOK_SIGNING_CERTIFICATE": pkcs12_file(tmp_path)}
    stopped = run("-m", "reliability_site", "serve", "--port", "0", **file, LOTBOOK_SIGNING_PASSWORD="a slip")
    assert stopped.returncode == 1 and stopped.stderr.startswith("Lotbook cannot start. LOTBOOK_SIGNING_CERTIFICATE")
    assert "a slip" not in stopped.stderr
    script = "import django, sys; django.setup(); import reliability_site.urls as urls, reliability_site.settings as s;"
    script += "print(s.SIGNING_CERTIFICATE is not None, 'pyhanko' in sys.modules)"
    assert run("-c", script).stdout == "False False\n"
    assert run("-c", script, **file, LOTBOOK_SIGNING_PASSWORD=PASSWORD).stdout == "True False\n"

"""PKCS#12 files for a made-up laboratory, from a made-up authority."""

from datetime import timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, NoEncryption, pkcs12
from django.utils import timezone

PASSWORD = "árvíz #1 "
USES = "digital_signature content_commitment key_encipherment data_encipherment key_agreement key_cert_sign crl_sign"


def _certificate(name, key, authority_key, days, use):
    named = [x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, one)]) for one in (name, "Test Authority")]
    usage = x509.KeyUsage(**{one: one == use for one in USES.split()}, encipher_only=False, decipher_only=False)
    start, end = (timezone.now() + timedelta(days=count) for count in days)
    builder = x509.CertificateBuilder(named[1], named[0], key.public_key(), x509.random_serial_number(), start, end)
    builder = builder.add_extension(x509.BasicConstraints(key is authority_key, None), critical=True)
    return builder.add_extension(usage, critical=True).sign(authority_key, hashes.SHA256())


def pkcs12_file(folder, key=None, days=(-1, 365), use="digital_signature", password=PASSWORD, with_key=True):
    authority_key, key = ec.generate_private_key(ec.SECP256R1()), key or ec.generate_private_key(ec.SECP256R1())
    authority = _certificate("Test Authority", authority_key, authority_key, (-999, 999), "key_cert_sign")
    own = _certificate("Test Laboratory <Győr>", key, authority_key, days, use)
    lock = BestAvailableEncryption(password.encode()) if password else NoEncryption()
    path = folder / "laboratory.p12"
    path.write_bytes(pkcs12.serialize_key_and_certificates(b"", key if with_key else None, own, [authority], lock))
    return str(path)

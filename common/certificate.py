"""The laboratory's certificate, with which issued PDFs are signed. The settings load it, so it imports no models."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone
from django.utils.translation import gettext as _

if TYPE_CHECKING:
    from cryptography import x509

FILE, PASSWORD = "LOTBOOK_SIGNING_CERTIFICATE", "LOTBOOK_SIGNING_PASSWORD"
WARNING_TIME = timedelta(days=60)
LEAST_RSA_BITS = 2048


@dataclass(frozen=True)
class Certificate:
    """`key` and `chain` are DER. The chain starts with this certificate."""

    holder: str
    authority: str
    valid_from: datetime
    valid_until: datetime
    sha256: str
    key: bytes = field(repr=False)
    chain: tuple[bytes, ...] = field(repr=False)

    @property
    def obstacle(self) -> str:
        """Why nothing can be signed now, if so."""
        now = timezone.now()
        if now < self.valid_from:
            text = _("The signing certificate is not valid before %(time)s. No report can be issued until then.")
            return text % {"time": _moment(self.valid_from)}
        if now > self.valid_until:
            text = _(
                "The signing certificate expired on %(time)s. No report can be issued until an administrator "
                "installs a new one."
            )
            return text % {"time": _moment(self.valid_until)}
        return ""

    @property
    def warning(self) -> str:
        if self.obstacle or self.valid_until - timezone.now() > WARNING_TIME:
            return self.obstacle
        text = _("The signing certificate expires on %(time)s. Install a new one by then, or no report can be issued.")
        return text % {"time": _moment(self.valid_until)}


def _moment(at: datetime) -> str:
    from common import wording  # Not while the settings load

    # A certificate without an end names the year 9999, which has no later time zone to be moved into.
    return f"{wording.day(at.date())} {at:%H:%M} UTC"


def load_certificate(path: str, password: str) -> Certificate | None:
    """From a PKCS#12 file. One that is out of date loads all the same: it stops issuing, not the laboratory."""
    if not path:
        if password:
            raise ImproperlyConfigured(f"{PASSWORD} is set, so {FILE} must name the certificate's file.")
        return None
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, pkcs12

    try:
        content = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise ImproperlyConfigured(f"{FILE}: cannot read {path}: {error.strerror}.") from None
    try:
        key, own, others = pkcs12.load_key_and_certificates(content, password.encode(errors="surrogateescape") or None)
    except (ValueError, UnsupportedAlgorithm):
        raise ImproperlyConfigured(
            f"{FILE}: cannot open {path}. Either {PASSWORD} is wrong, or it is no PKCS#12 file (.p12 or .pfx)."
        ) from None
    if key is None or own is None:
        raise ImproperlyConfigured(f"{FILE}: {path} must hold a certificate together with its private key.")
    if cause := _unfit(key, own):
        raise ImproperlyConfigured(f"{FILE}: {path} cannot sign PDFs: {cause}.")
    return Certificate(
        holder=_name(own.subject),
        authority=_name(own.issuer),
        valid_from=own.not_valid_before_utc,
        valid_until=own.not_valid_after_utc,
        sha256=own.fingerprint(hashes.SHA256()).hex(":").upper(),
        key=key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()),
        chain=tuple(one.public_bytes(Encoding.DER) for one in (own, *others)),
    )


def _unfit(key: Any, certificate: "x509.Certificate") -> str:
    from cryptography import x509
    from cryptography.hazmat.primitives.asymmetric import ec, rsa

    if isinstance(key, rsa.RSAPrivateKey):
        if key.key_size < LEAST_RSA_BITS:
            return f"its RSA key has {key.key_size} bits, and needs at least {LEAST_RSA_BITS}"
    elif not isinstance(key, ec.EllipticCurvePrivateKey):
        return "PDF readers check only RSA and ECDSA keys"
    for extension in certificate.extensions:
        usage = extension.value
        if isinstance(usage, x509.KeyUsage) and not (usage.digital_signature or usage.content_commitment):
            return "its key usage allows neither digital signatures nor non-repudiation"
    return ""


def _name(name: "x509.Name") -> str:
    from cryptography.x509 import NameOID

    kinds = (NameOID.COMMON_NAME, NameOID.ORGANIZATION_NAME)
    parts = [str(one.value) for kind in kinds for one in name.get_attributes_for_oid(kind)]
    return ", ".join(dict.fromkeys(parts)) or name.rfc4514_string()

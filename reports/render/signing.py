"""The laboratory's PAdES signature (baseline B-B) on an issued PDF. It asks no server, so it has no time stamp."""

import io

from common.certificate import Certificate
from common.errors import Refused

FIELD = "Laboratory"


def signed(pdf: bytes, certificate: Certificate) -> bytes:
    """The signature has no stamp on the page: one in a font that is not embedded would break PDF/A."""
    if obstacle := certificate.obstacle:
        raise Refused(obstacle)
    from asn1crypto import keys, x509
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    chain = [x509.Certificate.load(one) for one in certificate.chain]
    signer = signers.SimpleSigner(
        chain[0], keys.PrivateKeyInfo.load(certificate.key), SimpleCertificateStore.from_certs(chain)
    )
    terms = signers.PdfSignatureMetadata(field_name=FIELD, subfilter=fields.SigSeedSubFilter.PADES)
    # typst ends its file without a line break, and PDF/A wants one before the first object that is added.
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf + b"\n"))
    out = io.BytesIO()
    signers.sign_pdf(writer, terms, signer, output=out)
    return out.getvalue()

import io
from pathlib import Path

from django.utils import timezone

from lots.models import EnduranceTest
from reports.bench.content import sheet_content
from reports.render.pdf import printable, typeset

TEMPLATE = Path(__file__).with_name("sheet.typ")


def sheet_pdf(test: EnduranceTest, address: str, part: int = 1) -> bytes:
    """`address` is what the QR code opens."""
    import segno

    code = io.BytesIO()
    segno.make_qr(address, error="m").save(code, kind="svg", light="white")
    content = printable(sheet_content(test, address, part)) | {"code": code.getvalue().decode()}
    return typeset(TEMPLATE, content, timezone.now())

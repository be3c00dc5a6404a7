import io

from PIL import Image

from reports.attachments.services import attach


def encoded(image, kind="JPEG", **options):
    out = io.BytesIO()
    image.save(out, kind, **options)
    return out.getvalue()


def attach_photograph(bench, colour="red", name="crack.jpg", content=None, **values):
    content = encoded(Image.new("RGB", (80, 60), colour)) if content is None else content
    return attach(actor=bench.technician, name=name, content=content, **values)

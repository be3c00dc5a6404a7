"""Which files are taken, and the picture that stands for a photograph."""

import io
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _

from common.errors import Refused

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_MEGABYTES = 25
MOST_MEGAPIXELS = 52
PICTURE_PIXELS = 1400
PHOTOGRAPHS = ("jpg", "jpeg", "png", "tif", "tiff")
# What a document of each kind has near its start.
_ZIP = b"PK\x03\x04"
DOCUMENTS = {
    "pdf": b"%PDF-",
    "docx": _ZIP,
    "xlsx": _ZIP,
    "pptx": _ZIP,
    "odt": _ZIP,
    "ods": _ZIP,
    "txt": b"",
    "csv": b"",
}
ENDINGS = (*PHOTOGRAPHS, *DOCUMENTS)


def limits() -> str:
    text = _("Up to %(size)s MB, and a photograph up to %(pixels)s million pixels. Kinds: %(kinds)s.")
    return text % {"size": MOST_MEGABYTES, "pixels": MOST_MEGAPIXELS, "kinds": ", ".join(ENDINGS)}


def examine(name: str, content: bytes) -> bytes | None:
    """Refuse what is not taken. A photograph gives its picture as JPEG, and a document None."""
    ending = PurePosixPath(name).suffix.lower().removeprefix(".")
    if ending not in ENDINGS:
        raise Refused(f"{_('This kind of file cannot be attached.')} {limits()}", field="file")
    if len(content) > MOST_MEGABYTES * 10**6:
        raise Refused(f"{_('The file is too large.')} {limits()}", field="file")
    if ending in PHOTOGRAPHS:
        return _picture(content, ending)
    if not content or DOCUMENTS[ending] not in content[:1024]:
        raise _unreadable(ending)
    return None


def _unreadable(ending: str) -> Refused:
    return Refused(_("The file is damaged, or is no %(kind)s file.") % {"kind": ending.upper()}, field="file")


def _picture(content: bytes, ending: str) -> bytes:
    from PIL import Image, ImageOps

    too_many = Refused(f"{_('The photograph has too many pixels.')} {limits()}", field="file")
    try:
        with Image.open(io.BytesIO(content), formats=("JPEG", "PNG", "TIFF")) as image:
            if image.width * image.height > MOST_MEGAPIXELS * 10**6:
                raise too_many
            image.draft(None, (PICTURE_PIXELS, PICTURE_PIXELS))
            ImageOps.exif_transpose(image, in_place=True)
            small = _eight_bits(image)
            small.thumbnail((PICTURE_PIXELS, PICTURE_PIXELS))
            # A new canvas carries no metadata, such as where the photograph was taken.
            canvas, drawn = Image.new("RGB", small.size, "white"), small.convert("RGBA")
            canvas.paste(drawn, mask=drawn)
    except Image.DecompressionBombError as error:
        raise too_many from error
    except (OSError, ValueError, SyntaxError, TypeError, EOFError, OverflowError) as error:
        raise _unreadable(ending) from error
    out = io.BytesIO()
    canvas.save(out, "JPEG", quality=85)
    return out.getvalue()


def _eight_bits(image: "Image") -> "Image":
    """Microscopes and X-ray cameras write deep greys, which a plain conversion would clip to white."""
    from PIL import Image

    if not image.mode.startswith(("I", "F")):
        return image if image.mode in ("RGB", "RGBA") else image.convert("RGBA")
    greys = np.nan_to_num(np.array(image, dtype=np.float32), copy=False, posinf=0, neginf=0)
    greys -= greys.min()
    greys *= 255 / (greys.max() or 1)
    return Image.fromarray(greys.astype(np.uint8))

import io

import openpyxl
from pypdf import PdfReader


def squeezed(text):
    """Without white space, since lines break and columns part anywhere."""
    return "".join(text.split()).replace("\u200b", "")


def pdf_pages(content):
    return [squeezed(page.extract_text()) for page in PdfReader(io.BytesIO(content)).pages]


def missing_from_pdf(content, *texts):
    whole = "".join(pdf_pages(content))
    return [text for text in texts if squeezed(str(text)) not in whole]


def workbook(content):
    return openpyxl.load_workbook(io.BytesIO(content))

"""Tables written as workbooks. A cell is text, a number, or (number, format)."""

import io
import zipfile
from datetime import date
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt

ERROR = "#DIV/0!"


def _split(cell):
    return cell if isinstance(cell, tuple) else (cell, "yyyy-mm-dd" if isinstance(cell, date) else "General")


def xlsx(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for at, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                if cell != "":
                    sheet.cell(at, column, _split(cell)[0]).number_format = _split(cell)[1]
    book.save(out)
    return out.getvalue()


def xls(**sheets):
    book, out = xlwt.Workbook(style_compression=2), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell == ERROR:
                    sheet.row(at).set_cell_error(column, ERROR)
                elif cell != "":
                    sheet.write(at, column, _split(cell)[0], xlwt.easyxf(num_format_str=_split(cell)[1]))
    book.save(out)
    return out.getvalue()


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _ods_cell(cell):
    value, style = _split(cell)
    if isinstance(value, str):
        return f"<table:table-cell><text:p>{escape(value)}</text:p></table:table-cell>"
    if isinstance(value, date):
        return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
    kind, named = "percentage" if "%" in style else "float", 'table:style-name="zeros"' * (style == "000")
    return f'<table:table-cell {named} office:value-type="{kind}" office:value="{value!r}"/>'


def ods(**sheets):
    padding = '<table:table-cell table:number-columns-repeated="16000"/>'
    tables = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(f"<table:table-row>{''.join(map(_ods_cell, row))}{padding}</table:table-row>" for row in rows)
        + f'<table:table-row table:number-rows-repeated="1000000">{padding}</table:table-row></table:table>'
        for name, rows in sheets.items()
    )
    styles = (
        '<number:number-style style:name="N"><number:number number:min-integer-digits="3"/></number:number-style>'
        '<style:style style:name="zeros" style:data-style-name="N"/>'
    )
    return zipped({"content.xml": f"<office:document-content>{styles}{tables}</office:document-content>"})


WRITERS = (xlsx, xls, ods)

"""One content structure as a web page, a PDF and a workbook."""

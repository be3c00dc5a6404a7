"""XLSX, XLS and ODS as tables of what their cells show. Imported only when a file is a workbook."""

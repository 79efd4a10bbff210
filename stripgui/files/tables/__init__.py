"""Bytes to cells: encodings, separators and workbooks."""

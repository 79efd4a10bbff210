"""One reader for every table: bytes to text, text to cells, cells to points."""

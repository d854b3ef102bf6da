"""From a grid of text cells, out of a text file or a sheet, to a typed frame."""

"""A report as blocks of clean HTML, which every format lays out."""

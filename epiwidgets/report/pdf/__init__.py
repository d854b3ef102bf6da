"""The PDF, which Typst sets."""

"""`Confounding`."""

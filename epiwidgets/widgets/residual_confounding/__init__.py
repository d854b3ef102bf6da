"""`ResidualConfounding`."""

"""Several notebooks as a website that needs no server, no network and no Python."""

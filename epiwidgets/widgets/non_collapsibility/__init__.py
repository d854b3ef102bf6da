"""`NonCollapsibility`."""

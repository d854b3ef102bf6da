"""A reader for each kind of file. Each returns a pandas frame with its notes in `attrs`."""

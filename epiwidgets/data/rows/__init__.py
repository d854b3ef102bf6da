"""The rules by which `tabulate` and `standardize` count each person and each event once."""

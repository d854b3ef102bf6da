"""What goes into a report: the notebook file, its cells, outputs and saved widgets."""

"""From a table of events and population to adjusted rates."""

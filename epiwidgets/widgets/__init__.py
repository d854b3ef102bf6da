"""A package for each widget, and the framework that they share."""

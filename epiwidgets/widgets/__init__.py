"""The widgets, a module each, and what they share."""

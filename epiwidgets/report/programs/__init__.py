"""The work that is done in other processes: pandoc, and drawing charts."""

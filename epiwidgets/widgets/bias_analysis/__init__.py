"""What a table would show without a bias, under assumptions that the user sets."""

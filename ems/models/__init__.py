"""What a motif is, and where one occurs in a text."""

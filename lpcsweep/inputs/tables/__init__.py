"""Tables of text: their cells, and where the numbers lie among headers and labels."""

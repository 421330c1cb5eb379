"""Tables of numbers, and how one is found among the titles, headers and labels of a text."""

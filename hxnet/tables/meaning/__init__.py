"""What the text of a cell means: a heading with its unit, a number, a time or a mark."""

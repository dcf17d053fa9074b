"""Which rows and columns hold what: the header, units, remarks, summaries and the values."""

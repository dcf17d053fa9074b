"""Which given values hold in time, and which are released."""

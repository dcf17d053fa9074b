"""Generated plants, taken through a start, a stop and a restart."""

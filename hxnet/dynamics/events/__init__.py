"""What jumps in a run, and what it remembers."""

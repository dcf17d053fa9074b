"""The rows of `speed.py`. Each side imports its tool when it runs, so that its process holds nothing else."""

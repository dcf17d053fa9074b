"""The equations in time, and their integration."""

"""The state of a system at rest."""

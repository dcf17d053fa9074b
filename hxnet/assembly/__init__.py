"""From connected models to one checked system of equations."""

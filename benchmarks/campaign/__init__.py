"""Random feasible cycles and their reference answers. Only `runner` imports hxnet, and only `tespy_*` TESPy."""

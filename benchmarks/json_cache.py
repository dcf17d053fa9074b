"""Cases that take long to make, kept in the temporary folder."""

import json
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

Case = TypeVar("Case")


def cached(name: str, make: Callable[[], Case], decode: Callable[[Any], Case], rebuild: bool = False) -> Case:
    """`name` is a folder and a file. A case that is missing or damaged is made anew."""
    path = Path(tempfile.gettempdir(), name)
    if not rebuild:
        with suppress(OSError, ValueError, TypeError, KeyError):
            return decode(json.loads(path.read_text()))
    case = make()
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(asdict(case)))
        draft.replace(path)
    return case

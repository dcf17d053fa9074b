"""Results in files. The format is described in docs/results.md, and every release must read its earlier versions."""

import io
import json
import math
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from hxnet import files
from hxnet.constants import MOST_VALUES
from hxnet.errors import FluidError, HxnetError
from hxnet.results.description import Malformed, describe, field, layout_of, texts
from hxnet.results.layout import Layout

_FORMAT, _VERSION = "hxnet result", 3
_HEADER, _VALUES, _TIMES = "hxnet.json", "values.npy", "t.npy"
_MOST_HEADER_BYTES = 100_000_000
_DOUBLE = np.dtype("<f8")
_NOT_OURS = "it is not a result saved by hxnet"


class Contents(NamedTuple):
    layout: Layout
    t: np.ndarray | None  # None for a single state
    values: np.ndarray
    warnings: tuple[str, ...]
    events: tuple[tuple[float, str], ...] = ()


class _Refused(Exception):
    """The file may be sound, but it cannot be read here."""


def write(path: str | os.PathLike[str], contents: Contents) -> None:
    files.writable(path)
    layout, t, values, warnings, events = contents
    times = None if t is None else len(t)
    header: dict[str, Any] = {"format": _FORMAT, "version": 1, "times": times, "warnings": warnings}
    header |= describe(layout)
    has_labels = any("fluid_label" in port for port in header["ports"])
    if events or has_labels:  # each file gets the earliest version that can hold it, so that most releases read it
        records = [{"time": time, "name": name} for time, name in events]
        header |= {"version": 3 if has_labels else 2, "events": records}
    text = json.dumps(header, allow_nan=False)
    if values.size > MOST_VALUES or len(text) > _MOST_HEADER_BYTES:
        raise HxnetError(f"Cannot write {path}: it would be too large to load again.")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_HEADER, text)
        for name, array in {_VALUES: values, _TIMES: t}.items():
            if array is not None:
                with archive.open(name, "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, np.ascontiguousarray(array, _DOUBLE), (1, 0), allow_pickle=False)
    files.write_bytes(path, content.getvalue())


def read(path: str | os.PathLike[str]) -> Contents:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise HxnetError(f"Expected the name of a file to load, but got {path!r}.")
    with _explaining(path), _opened(os.path.expanduser(path)) as archive:
        header = _header(archive)
        layout, width = layout_of(header)
        count = field(header, "times", int, type(None))
        if count is not None and count < 1:
            raise Malformed("it has no times")
        if max(width, 1) * (count or 1) > MOST_VALUES:
            raise _Refused(f"it has {width * (count or 1):.3g} values, beyond the limit of {MOST_VALUES:.2g}")
        t = None if count is None else _array(archive, _TIMES, (count,))
        if t is not None and not (np.isfinite(t).all() and (np.diff(t) >= 0).all()):
            raise Malformed("its times are not in order")
        values = _array(archive, _VALUES, (width,) if count is None else (count, width))
        return Contents(layout, t, values, texts(field(header, "warnings", list)), _events(header))


def _events(header: dict[str, Any]) -> tuple[tuple[float, str], ...]:
    records = field(header, "events", list) if header["version"] > 1 else []
    return tuple((float(field(each, "time", float, int)), field(each, "name", str)) for each in records)


@contextmanager
def _explaining(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except _Refused as error:
        raise HxnetError(f"Cannot load {path}: {error}.") from None
    except FluidError as error:
        raise FluidError(f"Cannot load {path}: {error}") from None
    except OSError as error:
        raise HxnetError(f"Cannot load {path}: {error.strerror or error}.") from error
    except (Malformed, zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError) as error:
        raise HxnetError(f"Cannot load {path}: it is damaged or cut short ({error}).") from None


def _opened(path: str) -> zipfile.ZipFile:
    if not os.path.isfile(path):
        raise _Refused("it is not a file" if os.path.exists(path) else "there is no such file")
    with open(path, "rb") as file:
        if (start := file.read(2)) != b"PK":
            raise _Refused(_NOT_OURS if start else "it is empty")
    try:
        return zipfile.ZipFile(path)
    except zipfile.BadZipFile:
        raise Malformed("the end of the archive is missing") from None


def _header(archive: zipfile.ZipFile) -> dict[str, Any]:
    if _HEADER not in archive.namelist():
        raise _Refused(_NOT_OURS)
    if (size := archive.getinfo(_HEADER).file_size) > _MOST_HEADER_BYTES:
        raise _Refused(f"its {_HEADER} is beyond the limit of {_MOST_HEADER_BYTES / 1e6:g} MB")
    with _member(archive, _HEADER) as member:
        header = json.loads(member.read(size + 1))
    if not isinstance(header, dict) or header.get("format") != _FORMAT:
        raise _Refused(_NOT_OURS)
    if (version := field(header, "version", int)) > _VERSION:
        raise _Refused(f"its format is version {version}, and this hxnet reads up to version {_VERSION}. Update hxnet")
    if version < 1:
        raise Malformed(f"there is no version {version}")
    return header


def _member(archive: zipfile.ZipFile, name: str) -> Any:
    if name not in archive.namelist():
        raise Malformed(f"{name} is missing")
    # Other methods unpack without a bound on memory.
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Malformed(f"{name} is packed by an unknown method")
    return archive.open(name)


def _array(archive: zipfile.ZipFile, name: str, shape: tuple[int, ...]) -> np.ndarray:
    """Its own header is checked before anything is unpacked, so that it decides neither the type nor the size."""
    size = math.prod(shape) * _DOUBLE.itemsize
    with _member(archive, name) as member:
        try:
            found = np.lib.format.read_magic(member), np.lib.format.read_array_header_1_0(member)
        except Exception:  # numpy's parser raises errors of many unrelated types
            found = None
        if found != ((1, 0), (shape, False, _DOUBLE)) or len(content := member.read(size + 1)) != size:
            raise Malformed(f"{name} does not hold the numbers that {_HEADER} describes")
    return np.frombuffer(content, _DOUBLE).astype(float, copy=False).reshape(shape)

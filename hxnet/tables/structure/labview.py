"""LabVIEW's measurement files, which have a block of settings before each segment, and may leave the times to it."""

import os
from collections.abc import Sequence

from hxnet.errors import SpecificationError
from hxnet.tables.cells import Row, Stored

_SETTINGS = frozenset(("Channels", "Samples", "Date", "Time", "Y_Unit_Label", "Y_Dimension", "X_Unit_Label", "X0"))
_SETTINGS |= {"X_Dimension", "Delta_X", "Notes", "Test_Name", "Test_Numbers", "Test_Series", "UUT_Name", "UUT_M/N"}


def is_header(row: Row) -> bool:
    return row.cell(0) == "X_Value"


def joined(above: Sequence[Row], header: Row, rows: Sequence[Row], path: str | os.PathLike[str]) -> list[Row]:
    """The rows of all segments, each with its time."""
    settings = {row.cell(0): row for row in above}
    first_units = settings.get("Y_Unit_Label")
    data: list[Row] = []
    count, is_special = 0, False
    for row in rows:
        key = row.cell(0)
        if is_special or key.startswith("***"):
            is_special = key == "***Start_Special***" or (is_special and key != "***End_Special***")
        elif is_header(row) or key in _SETTINGS or (key in settings and key[:1].isalpha()):
            first = header if is_header(row) else first_units if key == "Y_Unit_Label" else None
            if first is not None and first.filled != row.filled:
                cause = f"this segment has other channels or units than row {first.number}. Save it separately"
                raise SpecificationError(f"{path}, row {row.number}: {cause}.")
            settings[key] = row
            count = 0 if key == "X0" else count
        else:
            start, step = _setting(settings, "X0"), _setting(settings, "Delta_X")
            if not key and start is not None and step is not None:
                row.cells[0] = Stored(start + count * step)
            data.append(row)
            count += 1
    return data


def _setting(settings: dict[str, Row], key: str) -> float | None:
    try:
        return float(settings[key].cell(1).replace(",", "."))
    except (KeyError, ValueError):
        return None

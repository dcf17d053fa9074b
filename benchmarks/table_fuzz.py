"""The table reader on damaged files: seeded mutations of logs, as text and as workbooks.

    python benchmarks/table_fuzz.py [SECONDS] [FIRST_SEED]

Each file must be read, or refused with an HxnetError. The exit status is 1 after any other error, or a slow reading.
"""

import io
import random
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import hxnet as hx
from hxnet.lab import read_table
from hxnet.tables.inputs import read_inputs

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "tables"))
from written_tables import CHANNELS, JUNK, LABVIEW, MARKS, SUMMARIES, random_log

SLOW = 10  # s
KINDS = ["text"] * 30 + ["labview"] * 6 + ["xlsx"] * 2 + ["xls", "ods"]
QUANTITIES = {name: hx.Parameter(unit=unit) for (name, *_), unit in zip(CHANNELS, ("K", "Pa", "W"), strict=True)}
PIECES = [
    *MARKS,
    *JUNK,
    *SUMMARIES,
    *",;\t|\n\r\"'[]()<>:./-+ 0",
    "\n\n",
    "1e999",
    "9" * 400,
    "X_Value",
    "Unit",
    "time",
]
PIECES += [
    "0000-00-00",
    "99:99",
    "24:00:00",
    "[dd/mm/yyyy]",
    "[mm:ss]",
    "[K]",
    "[%]",
    "[1/0]",
    "[m^999]",
    "²",
    "٣",
    "T",
]
OPTIONS = [{}] * 6 + [{"header": 1}, {"header": 3}, {"columns": [1, 2]}, {"missing": ["ok", 0]}, {"missing": False}]


def mutated(content, rng):
    data = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 4, 12])):
        at, length = rng.randrange(len(data) + 1), rng.choice([0, 1, 1, 3, 10, 60])
        source = rng.randrange(len(data) + 1)
        piece = rng.choice(PIECES).encode()
        choices = [b"", piece, piece, piece * rng.choice([2, 3000]), rng.randbytes(length), data[source : source + 80]]
        data[at : at + length] = rng.choice(choices)
    return bytes(data)


def overwritten(content, rng):
    """A binary file keeps its length, or nothing behind the change would be reached."""
    data = bytearray(content)
    places = [at for at in range(512, len(data)) if any(data[at - 2 : at + 2]) and data[at] != 0xFF]
    for at in rng.sample(places, rng.choice([1, 2, 8])):
        data[at] = rng.choice([0, 0xFF, 0x7F, rng.randrange(256)])
    return bytes(data)


def repacked(content, rng):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out := io.BytesIO(), "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name.endswith(("sheet1.xml", "content.xml")) or rng.random() < 0.05:
                pieces = part.split(b">")
                at = rng.randrange(len(pieces))
                pieces[at] = mutated(pieces[at], rng)
                part = b">".join(pieces)
            target.writestr(name, part)
    return out.getvalue()


def damaged(kind, seed, rng):
    content = LABVIEW.encode() if kind == "labview" else random_log(seed, [kind]).content
    if kind == "xls":
        return overwritten(content, rng)
    return repacked(content, rng) if kind in ("xlsx", "ods") and rng.random() < 0.9 else mutated(content, rng)


def main(seconds=180, seed=0):
    warnings.simplefilter("ignore")
    counts, slowest, end = Counter(), 0.0, time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "table"
        while time.monotonic() < end:
            rng = random.Random(seed := seed + 1)
            kind, options = rng.choice(KINDS), rng.choice(OPTIONS)
            file.write_bytes(damaged(kind, seed, rng))
            start, outcome = time.monotonic(), "read"
            try:
                read_table(file, **options) if rng.random() < 0.6 else read_inputs(file, QUANTITIES, **options)
            except hx.HxnetError:
                outcome = "refused"
            except Exception:
                outcome = "failed"
                print(f"seed {seed}: {traceback.format_exc(-2)[-700:]}")
            slowest = max(slowest, took := time.monotonic() - start)
            if took > SLOW:
                outcome = "failed"
                print(f"seed {seed}: {took:.0f} s")
            counts[kind, outcome] += 1
    for kind in dict.fromkeys(KINDS):
        print(kind, *(f"{counts[kind, outcome]} {outcome}" for outcome in ("read", "refused", "failed")), sep=", ")
    print(f"{counts.total()} files; the slowest took {slowest:.1f} s")
    return any(outcome == "failed" for _, outcome in counts)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

"""The generated tables in docs/reference."""

import runpy
from pathlib import Path

import pytest

from hxnet import components, systems

DOCS = Path(__file__).parent.parent / "docs"
PAGES = runpy.run_path(str(DOCS / "make_reference.py"))["PAGES"]


@pytest.mark.parametrize("file", PAGES)
def test_the_committed_tables_are_current(file):
    committed = (DOCS / "reference" / file).read_text(encoding="utf-8")
    assert committed == PAGES[file](), "run python docs/make_reference.py"


@pytest.mark.parametrize(("file", "module"), [("components.md", components), ("systems.md", systems)])
def test_every_model_is_listed_and_every_row_has_a_meaning(file, module):
    lines = PAGES[file]().splitlines()
    assert [name for name in module.__all__ if f"## {name}" not in lines] == []
    assert [line for line in lines if line.endswith("|  |")] == []

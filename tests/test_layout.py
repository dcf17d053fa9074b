"""How the package is put together."""

import ast
import re
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
from importlib import import_module
from pathlib import Path

import networkx as nx
import pytest

ENGINE = {"errors", "units", "fluids", "model", "numerics", "assembly", "results"}
MAY_IMPORT = {
    "constants": set(),
    "deferred": set(),
    "errors": set(),
    "interrupts": set(),
    "typed_casadi": set(),
    "units": {"errors"},
    "accuracy": {"errors", "units"},
    "estimation": set(),
    "files": {"errors"},
    "fluids": {"errors"},
    "correlations": {"errors", "fluids"},
    "model": {"errors", "units", "fluids"},
    "assembly": {"typed_casadi", "errors", "units", "fluids", "model", "numerics", "results"},
    "results": {"errors", "units", "files", "fluids"},
    "tables": {"errors", "units", "files", "model", "results"},
    "lab": {"errors", "units", "files", "accuracy", "estimation", "fluids", "correlations", "results", "tables"},
    "numerics": {"fluids"},
    "diagnosis": {"errors", "units", "model", "numerics", "assembly"},
    "dynamics": ENGINE | {"diagnosis"},
    "steady": ENGINE | {"diagnosis", "dynamics"},
    "transient": ENGINE | {"dynamics", "steady"},
    "studies": ENGINE | {"accuracy", "estimation", "tables", "dynamics", "steady", "transient"},
    "components": {"errors", "units", "fluids", "correlations", "model"},
}
ABOVE_ALL = {"hxnet", "__main__", "_finder", "cli", "systems"}

ROOT = Path(__file__).parent.parent
SOURCES = [file for folder in ("hxnet", "components", "systems") for file in sorted((ROOT / folder).rglob("*.py"))]
MOST_FILES = 18


def module_name(file):
    parts = file.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts if parts[0] == "hxnet" else ("hxnet", *parts)).removesuffix(".__init__")


def imported_names(nodes):
    """The dotted name of everything imported from hxnet, also inside functions and for type checking."""
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (name for alias in node.names if (name := prefix + alias.name).startswith("hxnet."))


@pytest.fixture(scope="module")
def nodes():
    return {module_name(file): list(ast.walk(ast.parse(file.read_text("utf-8")))) for file in SOURCES}


@pytest.fixture(scope="module")
def imports(nodes):
    """An edge from each module to each that it imports from."""
    return nx.DiGraph(
        (module, name if name in nodes else name.rpartition(".")[0])
        for module in nodes
        for name in imported_names(nodes[module])
    )


def layer_of(module):
    return module.removeprefix("hxnet.").partition(".")[0]


def test_every_layer_has_its_rule(nodes):
    assert set(map(layer_of, nodes)) - ABOVE_ALL == set(MAY_IMPORT)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer, imports):
    allowed = MAY_IMPORT[layer] | {layer, "constants", "deferred", "interrupts"}
    assert [edge for edge in imports.edges if layer_of(edge[0]) == layer and layer_of(edge[1]) not in allowed] == []


def test_imports_form_no_circle(imports):
    assert [sorted(group) for group in nx.strongly_connected_components(imports) if len(group) > 1] == []


def test_the_systems_use_only_what_a_user_could(nodes):
    faces = ("hxnet", "hxnet.components", "hxnet.correlations")
    exported = {f"{face}.{name}" for face in faces for name in import_module(face).__all__}
    own = [node for module in nodes if layer_of(module) == "systems" for node in nodes[module]]
    others = [name for name in imported_names(own) if name not in exported and layer_of(name) != "systems"]
    others = set(others) - {"hxnet.time"}  # public, though it would hide Python's module if all were imported
    assert [name for name in others if not name.startswith("hxnet.correlations.log_mean.")] == []  # plain formulas

    private = [node for node in own if isinstance(node, ast.Attribute) and re.fullmatch(r"_[^_].*", node.attr)]
    assigned = {ast.unparse(node) for node in private if isinstance(node.ctx, ast.Store)}
    assert {ast.unparse(node) for node in private} == {name for name in assigned if re.fullmatch(r"self\.\w+", name)}


def test_no_folder_is_crowded():
    counts = Counter(file.parent for file in [*SOURCES, *(ROOT / "tests").rglob("*.py")])
    assert [folder for folder, count in counts.items() if count > MOST_FILES] == []


def python(code, folder):
    run = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


def test_importing_leaves_the_slow_libraries_alone(tmp_path):
    slow = {"CoolProp", "matplotlib", "pandas", "pint", "rich", "scipy"}
    assert python(f"import sys, hxnet, hxnet.systems; print(sorted({slow} & set(sys.modules)))", tmp_path) == "[]"


@pytest.fixture
def checkout(repository, tmp_path):
    for folder in ("hxnet", "components", "systems"):
        shutil.copytree(
            repository / folder, tmp_path / "checkout" / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(repository / file, tmp_path / "checkout")
    return tmp_path / "checkout"


SOLVE = "import hxnet.systems as s, hxnet; print(round(hxnet.solve(s.VapourCompression())['compressor.P']), s.__file__)"


def test_python_started_in_a_checkout_finds_its_subpackages(checkout):
    assert python(SOLVE, checkout) == f"1391 {checkout / 'systems' / '__init__.py'}"


def test_the_wheel_holds_every_module_and_runs(checkout, tmp_path):
    modules = {file.relative_to(checkout).as_posix().removeprefix("hxnet/") for file in checkout.rglob("*.py")}
    python(f"from setuptools import build_meta; build_meta.build_wheel({str(tmp_path)!r})", checkout)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if name.endswith(".py")} == {f"hxnet/{name}" for name in modules}
        wheel.extractall(tmp_path / "site")
    assert python(SOLVE, tmp_path / "site").startswith(f"1391 {tmp_path / 'site'}")

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import hxnet as hx
from hxnet.cli import main
from hxnet.systems import VapourCompression

MANUAL = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
PLANT, TUBE, INPUTS = re.findall(r"```(?:python|csv)\n(.*?)```", MANUAL, re.DOTALL)
PRELUDE = """import hxnet as hx
def make(title):
    s = hx.System(title)
    s.size = hx.Parameter(default=1)
    return s
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(line, source=PLANT):
        for file, text in {"plant.py": source, "tube.py": TUBE, "inputs.csv": INPUTS}.items():
            Path(file).write_text(text, encoding="utf-8")
        return main(shlex.split(line)), *capsys.readouterr()

    return run


def values(file):
    return pd.read_csv(file, index_col="name").value


@pytest.mark.parametrize("line", re.findall(r"^hxnet (.*)", MANUAL, re.MULTILINE))
def test_the_manuals_commands_work(run, line):
    status, out, err = run(line)
    assert (status, err) == (0, "")
    assert out
    for file in re.findall(r"--(?:csv|plot) (\S+)", line):
        assert Path(file).stat().st_size > 50


def test_list_names_systems_and_components(run):
    names = re.findall(r"^  (\S+)  +\S", run("list")[1], re.MULTILINE)
    assert {"orc", "vapour-compression", "two-stage-cycle", "co2-heat-pump", "Valve"} <= set(names)


def test_set_and_free_give_what_the_library_gives(run):
    fix = {"evaporator.outlet.T_dew": "-5 degC", "compressor.P": 1500}
    expected = hx.solve(VapourCompression(fluid="R134a"), fix=fix, free="evaporator.Q")
    settings = '--set fluid=R134a --set "evaporator.outlet.T_dew=-5 degC" --set compressor.P=1500 --free evaporator.Q'
    assert run(f"solve VAPOURcompression {settings} --csv r.csv")[0] == 0
    assert values("r.csv")["evaporator.Q"] == pytest.approx(expected["evaporator.Q"])


def test_whole_number_options_and_arrays_can_be_set(run):
    source = """import hxnet as hx
class Row(hx.System):
    cells = hx.Option(3)
    p = hx.Parameter(unit="Pa", size="cells")
"""
    assert run('solve plant.py --set cells=2 --set "p=[1 bar, 5]" --csv r.csv', source)[0] == 0
    assert values("r.csv").to_dict() == {"p[0]": pytest.approx(1e5), "p[1]": 5}


@pytest.mark.parametrize(
    ("arguments", "source"),
    [
        ("plant.py", "a = make('right')\nalias = a"),
        ("plant.py", "a = make('wrong')\nsystem = make('right')"),
        ("plant.py", "inner = make('wrong')\nouter = make('right')\nouter.part = inner"),
        ("plant.py", "def build():\n    return make('right')\nif __name__ == '__main__':\n    1 / 0"),
        ("plant.py --set title=right", "def build(title):\n    return make(title)"),
        ("plant.py:b", "a = make('wrong')\nb = make('right')"),
        (
            "plant.py",
            "from hxnet.systems import ORC\n"
            "class wrong(hx.System):\n    size = hx.Parameter(default=1)\n"
            "class right(hx.System):\n    def build(self):\n        self.part = wrong()",
        ),
    ],
)
def test_the_system_in_a_file_is_found(run, arguments, source):
    status, out, err = run(f"solve {arguments}", PRELUDE + source)
    assert (status, err, out.partition("\n")[0]) == (0, "", "right")


def test_a_file_imports_its_neighbours(run, tmp_path):
    (folder := tmp_path / "project").mkdir()
    (folder / "neighbour_of_plant.py").write_text(PLANT)
    (folder / "main.py").write_text("from neighbour_of_plant import system")
    assert run("check project/main.py")[0] == 0


@pytest.mark.parametrize(
    ("line", "source", "message"),
    [
        ("solve orcc", "", "Did you mean 'orc'"),
        ("solve missing.py", "", "no file missing.py"),
        ("solve .", "", "is a folder"),
        ("solve plant.py", "", "defines no system"),
        ("solve plant.py", PRELUDE + "a, b = make('a'), make('b')", "several systems: a, b"),
        ("solve plant.py:sistem", PLANT, "Did you mean 'system'"),
        ("solve plant.py", "def build():\n    pass", "must return a System"),
        ("solve plant.py", "def build(size):\n    pass", "--set size="),
        ("solve plant.py", "\nx = (", "plant.py, line 2: SyntaxError"),
        ("solve plant.py", "def build():\n    1 / 0", "plant.py, line 2: ZeroDivisionError"),
        ("solve plant.py", PLANT + "system.heater.q = 1", "plant.py, line 9: heater has no 'q'"),
        ("solve plant.py", "raise SystemExit(0)", "plant.py, line 1: the file called exit"),
        (
            "check plant.py",
            "import hxnet as hx\nclass Bad(hx.System):\n    def equations(self):\n        yield missing",
            "plant.py, line 4",
        ),
        ("solve plant.py --set heater.Q=5bar", PLANT, "wrong unit"),
        ("solve plant.py --set heater.Q", PLANT, "NAME=VALUE"),
        ("solve plant.py --set heatr.Q=1", PLANT, "Did you mean 'heater'"),
        ("solve plant.py --csv missing/r.csv", "1 / 0", "no folder"),
        ("solve plant.py --csv plant.py", "1 / 0", "is a Python file"),
        ("solve plant.py --csv r.png --plot r.png", "1 / 0", "both name"),
        ("solve plant.py --plot r.xyz", "1 / 0", ".png"),
        ("solve plant.py --plot", "1 / 0", "no display"),
        ("simulate tube.py", "", "--t-end"),
        ("simulate tube.py --t-end 0", "", "--t-end is 0"),
        ("simulate tube.py --t-end 5kg", "", "--t-end is measured in s"),
        ("simulate tube.py --t-end 5 --charge 1", "", "--rest"),
        ("simulate tube.py --t-end 5 --show tube.T_wal", "", "Did you mean 'T_wall'"),
        ("simulate tube.py --inputs missing.csv", "", "Cannot read missing.csv"),
        ("simulate tube.py --inputs inputs.csv --csv ./inputs.csv", "", "would be overwritten"),
        ("simulate plant.py --inputs inputs.csv", PLANT, "inputs.csv, row 1, column 'tube.Q'"),
        ("", "", "COMMAND"),
    ],
)
def test_errors_are_messages(run, line, source, message):
    status, out, err = run(line, source)
    assert status in (1, 2)
    assert out == ""
    assert message in err


def test_an_interrupt_is_a_message(run):
    assert run("solve plant.py", "raise KeyboardInterrupt") == (130, "", "hxnet: interrupted\n")


def test_simulate_follows_the_inputs_to_their_last_time(run):
    status, out, _ = run("simulate tube.py --inputs inputs.csv --dt 20 --show tube.Q supply.T tube.T --csv r.csv")
    table = pd.read_csv("r.csv", index_col="t [s]")
    assert status == 0
    assert table["tube.Q [W]"].to_dict() == {0: 0, 20: 0, 40: 2000, 60: 2000, 80: 2000, 100: 2000, 120: 2000}
    assert table.loc[60, "supply.T [K]"] == pytest.approx(298.15)
    assert table.loc[120, "tube.T[4] [K]"] == pytest.approx(303.15 + 2000 / (0.02 * 4180), abs=1)
    assert re.search(r"^supply.T +20 °C +30 °C +20 to 30 °C$", out, re.MULTILINE)


def test_simulate_starts_from_rest(run):
    assert run('simulate tube.py --t-end 1 --rest "35 degC" --set tube.Q=0 --csv r.csv')[0] == 0
    assert pd.read_csv("r.csv")["tube.T[2] [K]"][0] == pytest.approx(308.15, abs=0.01)


@pytest.mark.parametrize(("error", "status"), [(hx.ConvergenceError("stuck"), 1), (KeyboardInterrupt(), 130)])
def test_an_unfinished_run_is_still_written(run, monkeypatch, error, status):
    def stop_early(system, t_end, dt, simulate=hx.simulate, **arguments):
        error.result = simulate(system, 2, dt, **arguments)
        raise error

    monkeypatch.setattr(hx, "simulate", stop_early)
    found, _, err = run("simulate tube.py --t-end 60 --dt 1 --csv r.csv --plot r.svg")
    assert found == status
    assert "unfinished run, up to 2 s, to r.csv and r.svg" in err
    assert pd.read_csv("r.csv")["t [s]"].tolist() == [0, 1, 2]
    assert "<svg" in Path("r.svg").read_text()


def test_a_failed_check_still_writes_its_files(run):
    status, _, err = run("check plant.py --free heater.Q --csv given.csv --plot sheet.svg")
    assert status == 1
    assert "Too few" in err
    assert values("given.csv")["supply.p"] == pytest.approx(3e5)
    assert "heater.Q" not in values("given.csv")
    assert "<svg" in Path("sheet.svg").read_text()


def test_a_closed_pipe_is_a_message():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "hxnet", "list"], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "hxnet: the output was closed before all was written\n")


@pytest.mark.parametrize("command", ["simulate plant.py --t-end 1", "solve plant.py"])
def test_an_output_that_fails_does_not_cost_the_others(run, command):
    Path("drive").mkdir()
    unplugging = f"import os\nos.rmdir('drive')\n{PLANT}"
    status, out, err = run(f"{command} --save drive/r.hxr --csv r.csv --plot drive/r.svg", unplugging)
    assert status == 1
    assert "heater" in out
    assert "Cannot write drive/r.hxr" in err
    assert "Cannot write drive/r.svg" in err
    assert "heater.Q" in Path("r.csv").read_text(encoding="utf-8")


def test_a_run_that_is_too_long_for_a_worksheet_is_not_begun(run, monkeypatch):
    monkeypatch.setattr(hx, "simulate", None)
    status, _, err = run("simulate plant.py --t-end 2e6 --dt 1 --show heater.Q --csv r.xlsx")
    assert status == 1
    assert "2000002 rows of 2 columns are too large for a worksheet" in err

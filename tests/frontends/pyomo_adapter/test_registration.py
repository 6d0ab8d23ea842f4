"""The solver is found by name: after `import chubanov` in any order, and with no import once it is installed."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from support import ROOT

MODEL = """
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.x = pyo.Var()
model.goal = pyo.Objective(expr=model.x)
model.row = pyo.Constraint(expr=3 * model.x >= 1)
"""
FOUND = "print(type(SolverFactory('chubanov')).__name__, type(pulp.getSolver('chubanov')).__name__)"


def run(*command, folder=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "imports",
    [
        "import chubanov, pyomo.environ, pulp",
        "import pyomo.environ, pulp, chubanov",
        "from chubanov import ChubanovSolver; import chubanov._frontends.pyomo.solver, pulp",
        "import chubanov, importlib.util as u; u.find_spec('pulp'); u.find_spec('pyomo.opt'); import pyomo.core, pulp",
    ],
)
def test_any_order_of_imports(imports):
    script = f"{imports}; from pyomo.opt import SolverFactory; {FOUND}"
    assert run(sys.executable, "-W", "error::RuntimeWarning", "-c", script) == "PyomoSolver ChubanovSolver\n"


def test_importing_the_package_loads_no_library():
    script = "import chubanov, sys; print({'pyomo', 'pulp', 'numpy', 'gmpy2'} & set(sys.modules))"
    assert run(sys.executable, "-c", script) == "set()\n"


def test_a_failed_registration_leaves_the_library_usable():
    script = """
import sys, warnings, chubanov
sys.modules["chubanov._frontends.pulp.solver"] = None
with warnings.catch_warnings(record=True) as caught:
    import pulp
print(pulp.LpProblem("fine").name, any("could not register" in str(each.message) for each in caught))
"""
    assert run(sys.executable, "-c", script) == "fine True\n"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The Python of a new environment that has the wheel. It borrows this one's packages, but not its `.pth` files."""
    pytest.importorskip("hatchling", reason="building the wheel offline needs hatchling")
    pytest.importorskip("pip", reason="installing the wheel needs pip")
    folder = tmp_path_factory.mktemp("installed")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, folder=ROOT)
    venv.create(folder / "venv", symlinks=os.name != "nt")
    python = folder / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", *folder.glob("*.whl"))
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (packages / "borrowed.pth").write_text(f"{sysconfig.get_path('purelib')}\n{sysconfig.get_path('platlib')}\n")
    return python


def test_installed_wheel_needs_no_import(installed, tmp_path):
    script = f"""{MODEL}
pyo.SolverFactory("chubanov").solve(model)
import pulp, sys
print(model.x.value, pulp.getSolver("chubanov").name, sys.modules["chubanov"].__file__.startswith(sys.prefix))
"""
    assert run(installed, "-c", script, folder=tmp_path) == "1/3 chubanov True\n"


def test_installed_wheel_serves_the_pyomo_command(installed, tmp_path):
    (tmp_path / "third.py").write_text(MODEL)
    pyomo = installed, "-c", "import sys, pyomo.scripting.pyomo_main as m; sys.exit(m.main_console_script())"
    options = "--solver-options=arithmetic=exact", "--solver-suffix=dual", "--results-format=json"
    printed = run(*pyomo, "solve", "--solver=chubanov", *options, "third.py", folder=tmp_path)
    assert "Function Value: 1/3" in printed
    saved = json.loads((tmp_path / "results.json").read_text())["Solution"][1]
    assert (saved["Variable"]["x"]["Value"], saved["Constraint"]["row"]["Dual"]) == (1 / 3, 1 / 3)

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import linehunt as lh
import pytest

ROOT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_conda_environment_agrees_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = re.findall(r"^ +- (.+)$", (ROOT / "environment.yml").read_text(), re.MULTILINE)
    wanted = {"python" + project["requires-python"], *project["dependencies"]}
    listed = [name.replace("pysoundfile", "soundfile") for name in listed]
    assert set(listed) - {"conda-forge", "pip", "pip:", "--editable ."} == wanted


def test_importing_loads_no_heavy_module():
    modules = run(sys.executable, "-c", "import sys, linehunt.cli; print(*sys.modules)").split()
    assert not {"h5py", "matplotlib", "ipywidgets", "pooch", "gwpy"} & set(modules)


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    """The package installed outside the checkout, with this environment's dependencies."""
    folder = tmp_path_factory.mktemp(request.param)
    source, target = folder / "source", folder / "site"
    shutil.copytree(ROOT / "interactive", source / "interactive")
    shutil.copytree(ROOT / "notebooks", source / "notebooks")
    (source / "notebooks/99-extra.ipynb").write_text("{}")
    for path in [ROOT / ".gitignore", ROOT / "pyproject.toml", *ROOT.glob("README*")]:
        shutil.copy(path, source)
    if request.param == "wheel":
        run(*PIP, "wheel", *OFFLINE, source, "--wheel-dir", folder)
        (what,) = folder.glob("*.whl")
    elif shutil.which("git"):
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for step in ("init", "add .", "commit --no-gpg-sign -m test"):
            run(*git, *step.split())
        what = f"git+{source.as_uri()}"
    else:
        pytest.skip("needs git")
    run(*PIP, "install", *OFFLINE, what, "--target", target)
    shutil.rmtree(source)
    return target, {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(target)}}


def test_an_installed_package_brings_the_tutorials(installed):
    target, options = installed
    code = "from linehunt.commands.serve import *; print(*tutorials(), sep='\\n')"
    names = sorted(["99-extra.ipynb", *(path.name for path in ROOT.glob("notebooks/*.ipynb"))])
    found = run(sys.executable, "-c", code, **options).splitlines()
    assert found == [str(target.resolve() / "linehunt/tutorials" / name) for name in names]


def test_an_installed_package_cleans_the_glasgow_file(installed, data_dir):
    target, options = installed
    file = data_dir / "CLRindata.asc"
    run(target / "bin/linehunt", "clean", file, "--sample-rate", "4000", "-o", "a.h5", **options)
    before, after = lh.read(file, sample_rate=4000), lh.read(options["cwd"] / "a.h5")
    assert after.duration == before.duration
    assert after.samples.var() < before.samples.var()

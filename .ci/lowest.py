"""Print, as constraints for pip, the lowest version of each dependency that is allowed."""

import re
import tomllib
from pathlib import Path

COLAB = ["ipython==7.34.0", "jupyter-server==2.14.0"]  # it breaks if pip replaces these

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
needs = [*project["dependencies"], *project["optional-dependencies"]["gwpy"]]
print(*(re.sub(r"(\[.*\])?>=", "==", need) for need in needs), *COLAB, sep="\n")

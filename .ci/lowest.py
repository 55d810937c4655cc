"""Print, as constraints for pip, the lowest version of each dependency that is allowed."""

import re
import tomllib
from pathlib import Path

# Colab's, which pip must be able to leave in place; and the Notebook that goes with JupyterLab 4.2.
OTHERS = ["ipython==7.34.0", "jupyter-server==2.14.0", "notebook==7.2.0"]

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
needs = [*project["dependencies"], *project["optional-dependencies"]["gwpy"]]
print(*(re.sub(r"(\[.*\])?>=", "==", need) for need in needs), *OTHERS, sep="\n")

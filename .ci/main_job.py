"""Clean and hunt a frame file by the command, and open the workbench, as a new user would."""

import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import linehunt as lh
import nbformat
from nbclient import NotebookClient

FRAME = Path(os.environ["LINEHUNT_DATA"]).resolve() / "formats/H-H1_LOSC_4_V2-1126259446-32.gwf"
CELL = """
import linehunt as lh
result = lh.clean(lh.simulate(blocks=32).recording)
lh.write("clean.wav", result)
assert (lh.read("clean.wav").samples == result.cleaned.samples).all()
bench = lh.explore(result)
for panel in ("spectrogram", "hunt", "tune", "spectra", "supply", "drift"):
    bench.update(panel=panel)
bench.update(n_b=3)
assert bench.result.settings.n_b == 3
bench
"""

with TemporaryDirectory() as name:
    folder, command = Path(name), Path(sys.executable).with_name("linehunt")
    outputs = ["-o", "clean.hdf5", "--lines", "lines.csv", "--report", "report.html"]
    arguments = ["clean", FRAME, "--channel", "H1:LOSC-STRAIN", *outputs]
    subprocess.run([command, *arguments], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    assert lh.read(folder / "clean.hdf5").duration == 32
    assert any(line.low < 60.1 and line.high > 59.9 for line in lh.read_lines(folder / "lines.csv"))
    hunt = [command, "hunt", "clean.hdf5", "--report", "hunt.html"]
    subprocess.run(hunt, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    assert "<img" in (folder / "report.html").read_text(encoding="utf-8")

    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    NotebookClient(notebook, timeout=300).execute(cwd=folder)
    shown = [kind for output in notebook.cells[0].outputs for kind in output.get("data", ())]
    live = "application/vnd.jupyter.widget-view+json" in shown
    assert "image/png" in shown, notebook.cells[0].outputs
    assert live == (int(version("ipywidgets").split(".")[0]) >= 8)
print("The main job ran.")

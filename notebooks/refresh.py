"""Run the tutorials and store them with their pictures.

Run: python notebooks/refresh.py [NOTEBOOK ...]

Tutorials 2, 7 and 8 need the real examples. A notebook that fails is left as it was.
"""

import argparse
import base64
import io
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from PIL import Image

FOLDER = Path(__file__).resolve().parent
LARGEST = 1_000_000  # bytes; a larger notebook is slow to show on GitHub
PATIENCE = 300  # seconds for one cell, on a busy machine
WIDGET = "application/vnd.jupyter.widget-view+json"
METADATA = {
    "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
    "language_info": {"name": "python"},
}


class UnfitError(Exception):
    """A notebook ran, but should not be stored as it is."""


def run(notebook):
    """Execute a notebook in an empty folder, and see that it stays empty."""
    client = NotebookClient(
        notebook,
        timeout=PATIENCE,
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
    )
    with tempfile.TemporaryDirectory() as folder:
        client.execute(cwd=folder)
        if left := sorted(path.name for path in Path(folder).iterdir()):
            raise UnfitError(f"it leaves files behind: {', '.join(left)}")
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        # A widget's errors do not stop its cell, and warnings name paths of this machine.
        if output.output_type == "error" or output.get("name") == "stderr":
            raise UnfitError(output.get("text") or "\n".join(output.traceback))


def smaller(png):
    """A picture in 256 colours, which takes about a third of the room."""
    image, file = Image.open(io.BytesIO(base64.b64decode(png))), io.BytesIO()
    if image.mode == "P":
        return png
    image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(file, "png")
    return base64.b64encode(file.getvalue()).decode()


def is_worth_storing(output):
    """Whether an output shows anything without a kernel.

    A live widget would reopen as "model not found", and a finished progress bar is empty. A panel
    has two more outputs beside its widget, a style sheet and a picture, and both stay.
    """
    if "data" not in output:  # printed text
        return True
    if WIDGET in output.data:
        return "image/png" in output.data
    return bool(output.data)


def tidy(notebook):
    """Keep the text and the pictures, and make the pictures smaller."""
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        cell.outputs = [output for output in cell.outputs if is_worth_storing(output)]
        for output in cell.outputs:
            data = output.get("data", {})
            data.pop(WIDGET, None)
            if "image/png" in data:
                data["image/png"] = smaller(data["image/png"])


def refresh(path):
    """Run one notebook and store it; return its size in bytes."""
    notebook = nbformat.read(path, as_version=4)
    run(notebook)
    tidy(notebook)
    stored = (nbformat.writes(notebook) + "\n").encode()
    if len(stored) >= LARGEST:
        raise UnfitError(f"it would take {len(stored):,} bytes; the limit is {LARGEST:,}")
    path.write_bytes(stored)
    return len(stored)


def main():
    parser = argparse.ArgumentParser(description="Run the tutorials and store their pictures.")
    parser.add_argument("notebooks", nargs="*", type=Path, help="default: all of them")
    failed = False
    for path in parser.parse_args().notebooks or sorted(FOLDER.glob("*.ipynb")):
        try:
            print(f"{path.name}: {refresh(path) / 1000:.0f} kB", flush=True)
        except (CellExecutionError, UnfitError, OSError) as error:
            print(f"{path.name} was not stored: {error}", file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

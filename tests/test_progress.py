"""The progress bar of a notebook."""

import nbformat
from nbclient import NotebookClient

CELL = """
from linehunt.progress import reporting
with reporting({progress}) as report:
    report(0.5)
    {inside}
"""


def test_a_finished_bar_leaves_no_widget_in_the_notebook():
    """A stored widget would reopen as "model not found"."""
    sources = [
        CELL.format(progress=None, inside="pass"),
        CELL.format(progress=True, inside="pass"),
        CELL.format(progress=True, inside="raise KeyError"),
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    NotebookClient(notebook, kernel_name="python3", allow_errors=True).execute()
    quick, finished, cancelled = (cell.outputs for cell in notebook.cells)
    assert quick == []
    assert [output.data for output in finished] == [{}]
    assert (cancelled[0].data, cancelled[1].ename) == ({}, "KeyError")

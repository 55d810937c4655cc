"""What the tutorials promise a student, beyond the checks that they run themselves."""

import ast
import builtins
import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[1]
TUTORIALS = sorted(ROOT.glob("notebooks/*.ipynb"))
WIDGET = "application/vnd.jupyter.widget-view+json"

each_tutorial = pytest.mark.parametrize("path", TUTORIALS, ids=lambda path: path.stem)


def cells_of(path):
    return nbformat.read(path, as_version=4).cells


def is_folded(cell):
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


def is_solution(cell):
    return cell.source.startswith("# Solution")


def names_set(node):
    """The names that some code binds in the notebook's own namespace."""
    if isinstance(node, ast.FunctionDef):
        return {node.name}
    if isinstance(node, ast.alias):
        return {node.asname or node.name}
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return {node.id}
    if isinstance(node, ast.comprehension):
        return set()
    return set().union(*map(names_set, ast.iter_child_nodes(node)))


def names_needed(code):
    """The names that a cell takes from earlier cells, its assertions aside."""
    statements = [each for each in code.body if not isinstance(each, ast.Assert)]
    nodes = [node for statement in statements for node in ast.walk(statement)]
    names = [node for node in nodes if isinstance(node, ast.Name)]
    read = {name.id for name in names if isinstance(name.ctx, ast.Load)}
    local = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    arguments = {node.arg for node in nodes if isinstance(node, ast.arg)}
    return read - local - arguments - names_set(code) - set(dir(builtins))


@each_tutorial
def test_open_cells_and_solutions_need_only_names_that_the_student_has_seen(path):
    """A folded cell may hand on a name only if the text names it too."""
    seen = set()
    in_text = set()
    for cell in cells_of(path):
        if cell.cell_type == "markdown":
            in_text |= set(re.findall(r"`(\w+)`", cell.source))
            continue
        code = ast.parse(cell.source)
        if is_solution(cell) or not is_folded(cell):
            assert names_needed(code) <= seen | in_text, cell.source
        if is_folded(cell):
            seen -= names_set(code)
        else:
            seen |= names_set(code)


@each_tutorial
def test_each_exercise_has_a_solution_that_prints_or_draws(path):
    cells = cells_of(path)
    solutions = [cell for cell in cells if is_solution(cell)]
    assert len(solutions) == sum(cell.source == "# Your answer" for cell in cells) > 0
    for cell in solutions:
        assert cell.outputs, cell.source


@each_tutorial
def test_each_try_this_is_checked_before_the_next(path):
    unchecked = None
    for cell in cells_of(path):
        if cell.cell_type == "markdown" and "**Try this" in cell.source:
            assert unchecked is None
            unchecked = cell.source
        elif cell.source.startswith('# Check what "Try this" says') and "assert" in cell.source:
            unchecked = None
    assert unchecked is None


@each_tutorial
def test_stored_outputs_need_no_kernel_and_name_no_folder(path):
    for cell in cells_of(path):
        for output in cell.get("outputs", []):
            assert output.output_type != "error"
            shown = output.get("data", {"text/plain": output.get("text")})
            assert shown and WIDGET not in shown
            text = shown.get("text/plain", "") + shown.get("text/html", "")
            assert not re.search(r"/(tmp|home|Users|work|var|root)/", text)


@each_tutorial
def test_links_lead_to_tutorials_and_the_last_cell_to_the_next(path):
    cells = cells_of(path)
    names = [each.name for each in TUTORIALS]
    for cell in cells:
        assert set(re.findall(r"\]\((\w+\.ipynb)\)", cell.source)) <= set(names)
    following = names[(names.index(path.name) + 1) % len(names)]
    assert f"]({following})" in cells[-1].source


def test_just_the_tutorials_on_real_examples_are_skipped_without_them():
    needs = runpy.run_path(str(ROOT / "conftest.py"))["NEEDS"]
    for path in TUTORIALS:
        code = "\n".join(cell.source for cell in cells_of(path) if cell.cell_type == "code")
        named = set(re.findall(r'lh\.example\("(.+?)"\)', code))
        assert named <= set(needs.get(path.name[:2], []))
        assert bool(named) == (path.name[:2] in needs)


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize(
    ("name", "answers", "mains"),
    [
        ("CLRindata.asc", {"sample_rate": 4000}, 50),
        ("GW190521_V1_data_32s.hdf5", {}, 50),
        ("GW170104_H1_L1_96s.npz", {"channel": 0}, 60),
        ("GW170823_H1_1024Hz_96s.npy", {"sample_rate": 1024}, None),
    ],
)
def test_your_own_data_runs_from_one_path(data_dir, name, answers, mains):
    cells = cells_of(ROOT / "notebooks/08_your_own_data.ipynb")
    end = next(i for i, cell in enumerate(cells) if "\n## GW150914" in f"\n{cell.source}")
    form, *steps = (cell.source for cell in cells[:end] if cell.cell_type == "code")
    names = {}
    exec(form, names)
    assert {"path", *answers} <= set(names)
    names |= {"path": data_dir / name, **answers}

    plt.switch_backend("agg")
    with plt.rc_context():
        for step in steps:
            exec(step, names)
    plt.close("all")
    names["bench"].close()

    assert names["unchanged"]
    if mains is None:
        assert names["result"].reference is None
    else:
        assert names["result"].reference.mains == pytest.approx(mains, abs=0.5)
        burst_keeps, tone_keeps = names["injected"].kept[:, 0]
        assert burst_keeps > tone_keeps
        assert burst_keeps > 0.95 or any("pedestal" in note for note in names["result"].notes)

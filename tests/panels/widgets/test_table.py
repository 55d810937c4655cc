import re
from pathlib import Path

import itables.options
from linehunt.panels.widgets.table import library_path


def test_the_library_is_the_bundle_that_itables_names_and_exports_jquery():
    assert library_path() == Path(itables.options.dt_bundle)
    assert re.search(r"export\s*{[^}]*\bjQuery\b", library_path().read_text("utf-8"))

"""Photograph every panel at two widths, and the Hunt panel in a narrow window and the dark theme.

Run: python tests/browser/screenshots.py FOLDER ["ARGUMENTS OF lh.explore" ...]
"""

import sys
import tempfile
from pathlib import Path

import lab

WINDOWS = {1366: 1300, 1920: 1500}  # high enough for a whole panel
NARROWEST = 1100
SETTLING = 1500  # milliseconds


def photograph(tab, path):
    tab.page.wait_for_timeout(SETTLING)
    tab.ask("bench._state.jobs.wait_for_extras()")  # the kernel answers once it has drawn
    tab.page.wait_for_timeout(SETTLING)
    tab.page.locator(".lh-bench").screenshot(path=path)


def main(out, *cases):
    Path(out).mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        lab.browser() as launched,
        lab.jupyterlab(Path(folder)) as server,
    ):
        for number, case in enumerate(cases or ['example="glasgow", line=4.7555']):
            cell = f"import linehunt as lh\nbench = lh.explore({case})\nbench"
            tab = lab.notebook(launched, server, Path(folder), cell)
            tab.pixels("hunt")
            for panel in tab.ask("[panel.name for panel in bench._panels]"):
                tab.ask(f"bench.update(panel={panel!r})")
                for width, height in WINDOWS.items():
                    tab.page.set_viewport_size({"width": width, "height": height})
                    photograph(tab, Path(out, f"{number}-{panel}-{width}.png"))
            tab.ask("bench.update(panel='hunt')")
            tab.page.set_viewport_size({"width": NARROWEST, "height": 1500})
            photograph(tab, Path(out, f"{number}-hunt-{NARROWEST}.png"))
            tab.command("apputils:change-theme", theme="JupyterLab Dark")
            photograph(tab, Path(out, f"{number}-hunt-dark.png"))
            tab.command("apputils:change-theme", theme="JupyterLab Light")
            tab.page.close()


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Real JupyterLab or Voilà on the loopback address, and Chromium to drive them."""

import base64
import io
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import nbformat
import numpy as np
from PIL import Image

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
PATIENCE = 180_000  # milliseconds; CI machines are busy
IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
# A checksum of a canvas, or 0 while it is blank.
PIXELS = """canvas => {
    if (!canvas.width) return 0;
    const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
    return new Int32Array(data.buffer).reduce((sum, pixel) => (sum * 31 + pixel) | 0, 0);
}"""
# The texts of those elements that have too little room.
CUT_SHORT = "all => all.filter(x => x.scrollWidth > x.clientWidth).map(x => x.textContent)"


def chromium():
    """The browser that LINEHUNT_CHROMIUM names, or one on the PATH; None if there is none."""
    names = [os.environ.get("LINEHUNT_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium(), args=FLAGS)
        yield launched
        launched.close()


@contextmanager
def serving(folder, *arguments):
    """Run Python as a server with settings of its own in `folder`; yield its address and token."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex()
    private = (
        "JUPYTER_CONFIG JUPYTER_DATA JUPYTER_RUNTIME JUPYTERLAB_SETTINGS JUPYTERLAB_WORKSPACES"
    )
    env = {f"{name}_DIR": str(folder / f".{name}") for name in private.split()}
    if data := os.environ.get("LINEHUNT_DATA"):  # the kernel runs in another folder
        env["LINEHUNT_DATA"] = str(Path(data).resolve())
    env |= {"IPYTHONDIR": str(folder / ".ipython"), "JUPYTER_TOKEN": token}
    env["MPLBACKEND"] = ""  # so that the kernel chooses its own
    for name, values in SETTINGS.items():
        path = Path(env["JUPYTERLAB_SETTINGS_DIR"], "@jupyterlab", f"{name}.jupyterlab-settings")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    command = [sys.executable, *arguments, "--no-browser", f"--port={port}"]
    log = folder / ".server.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            command, cwd=folder, env=os.environ | env, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + PATIENCE / 1000
        while not _listening(port):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}", token
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()


def _listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def jupyterlab(folder):
    return serving(
        folder,
        "-m",
        "jupyterlab",
        "--ip=127.0.0.1",
        "--allow-root",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    )


def write_notebook(path, *cells):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(c) for c in cells])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python"}
    nbformat.write(notebook, path)


class Tab:
    """A browser tab."""

    def __init__(self, launched, url, width=1366, height=1000, scale=1):
        size = {"width": width, "height": height}
        self.page = launched.new_page(
            viewport=size,
            device_scale_factor=scale,
            permissions=["clipboard-read", "clipboard-write"],
        )
        self.page.set_default_timeout(PATIENCE)
        self.failed = []
        self.page.on("requestfailed", lambda asked: self.failed.append((asked.url, asked.failure)))
        self.errors = []
        self.page.on("pageerror", lambda error: self.errors.append(error.stack))
        self.page.goto(url)

    def run_all(self):
        self.page.wait_for_function(IDLE)
        self.command("notebook:run-all-cells")

    def command(self, name, **arguments):
        self.page.evaluate(
            "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }",
            [name, arguments],
        )

    def ask(self, expression):
        """The value of a Python expression in the notebook's kernel, through JSON."""
        reply = self.page.evaluate(
            """async value => {
                const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
                const request = {code: "", silent: true, user_expressions: {value}};
                return (await kernel.requestExecute(request).done).content.user_expressions.value;
            }""",
            f"__import__('json').dumps({expression}).encode().hex()",
        )
        assert reply["status"] == "ok", reply
        return json.loads(bytes.fromhex(reply["data"]["text/plain"].strip("'")))

    def until(self, condition):
        """Wait for a function to return something true, and return that."""
        deadline = time.monotonic() + PATIENCE / 1000
        while not (value := condition()):
            assert time.monotonic() < deadline, self.page.locator(".lh-status").all_inner_texts()
            self.page.wait_for_timeout(50)
        return value

    def canvas(self, panel):
        return self.page.locator(f".lh-{panel} .lh-plot canvas").first

    def pixels(self, panel):
        """A checksum of a panel's picture, once it has one."""
        return self.until(lambda: self.canvas(panel).evaluate(PIXELS))

    @contextmanager
    def repainting(self, panel):
        """Wait, on leaving, until a panel's picture has changed."""
        before = self.pixels(panel)
        yield
        self.until(lambda: self.pixels(panel) != before)

    def picture(self, panel):
        """A panel's canvas, as rows of (red, green, blue) from the bottom up."""
        self.pixels(panel)
        url = self.canvas(panel).evaluate("canvas => canvas.toDataURL()")
        png = io.BytesIO(base64.b64decode(url.partition(",")[2]))
        return np.asarray(Image.open(png).convert("RGB"), float)[::-1]

    def show(self, title):
        self.page.locator(".lh-bench .lm-TabBar-tab", has_text=title).click()

    def point(self, panel, x, y):
        """The page's coordinates of a pixel of a panel's canvas."""
        self.canvas(panel).scroll_into_view_if_needed()
        box = self.canvas(panel).bounding_box()
        return box["x"] + x, box["y"] + y

    def at(self, panel, axes, point):
        """The page's coordinates of a point of some Axes, both as Python expressions."""
        x, y = self.ask(f"{axes}.transData.transform({point}).tolist()")
        return self.point(panel, x, self.canvas(panel).bounding_box()["height"] - y)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).locator("visible=true").first.click()

    def drag(self, start, end, button="left"):
        self.page.mouse.move(*start)
        self.page.mouse.down(button=button)
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up(button=button)

    def middle(self, element):
        element.scroll_into_view_if_needed()
        box = element.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def slide(self, control, share):
        """Drag a slider's handle to a share of its length."""
        x, y = self.middle(self.page.locator(f".lh-{control}-control .noUi-handle"))
        bar = self.page.locator(f".lh-{control}-control .noUi-base").bounding_box()
        self.drag((x, y), (bar["x"] + share * bar["width"], y))


def notebook(launched, server, folder, *cells, **window):
    """Open a new notebook of `cells` in JupyterLab, and run it."""
    (address, token), name = server, secrets.token_hex(4)
    write_notebook(folder / f"{name}.ipynb", *cells)
    url = f"{address}/lab/workspaces/{name}/tree/{name}.ipynb?token={token}"
    tab = Tab(launched, url, **window)
    tab.run_all()
    return tab

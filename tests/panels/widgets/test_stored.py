import base64

import pytest
from linehunt.panels.widgets import stored


@pytest.mark.parametrize("old", [False, True])
def test_the_picture_is_an_output_of_its_own(bench, monkeypatch, capsys, old):
    outputs = []
    monkeypatch.setattr(stored, "OLD_WIDGETS", old)
    monkeypatch.setattr(stored, "display", lambda data, **_: outputs.append(set(data)))
    bench._ipython_display_()
    live = [] if old else [{stored.LIVE}, {"text/html"}]
    assert outputs == [*live, {"text/plain", "image/png"}]
    assert ("need ipywidgets 8" in capsys.readouterr().out) == old


@pytest.mark.parametrize("name", ["spectrogram", "hunt", "tune", "spectra", "supply", "drift"])
def test_a_panel_alone_stores_a_picture_and_stays_linked(bench, name):
    panel = getattr(bench, name)
    first = panel._repr_mimebundle_()
    assert base64.b64decode(first["image/png"]).startswith(b"\x89PNG")
    assert first["text/plain"] == f"<linehunt panel: {panel.title}>"
    bench.update(panel="save", span=(0, 30))
    assert panel._drawn == panel.basis(bench._state.frame)

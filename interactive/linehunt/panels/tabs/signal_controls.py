"""The controls that choose the signal to inject, in the Tune tab."""

from typing import Any

from ...errors import LinehuntError
from ...plots import style
from ..state.frame import Frame
from ..state.signals import HZ_STEP, Signal, Waveform
from ..state.source import Source, is_path
from ..state.view import View
from ..widgets import parsing
from ..widgets.controls import entry, menu, row, set_menu, show_if, toggles
from .panel import Panel

LOUDEST_TONE = 5.0  # times the line's amplitude; the paper's test is at about one
# The options of the view that each kind of signal has.
OPTIONS = {
    "tone": ("tone_hz", "tone_amplitude"),
    "chirp": ("chirp_mass", "signal_at", "signal_snr"),
    "burst": ("tone_hz", "burst_cycles", "signal_at", "signal_snr"),
    "waveform": ("waveform", "waveform_channel", "waveform_rate", "signal_at", "signal_snr"),
}


class ToneSliders:
    """The tone's frequency, `hz`, and its `size`. Before and after has them too."""

    def __init__(self, panel: Panel[Frame]) -> None:
        self._state = panel.state
        self.hz = panel.slider("tone_hz", "Hz", 270, HZ_STEP)
        self.size = panel.slider("tone_amplitude", "Size (× line)", 250, 0.01)

    def sync(self, frame: Frame, hz: float) -> None:
        """Show a tone at `hz`, under the selected line."""
        assert frame.line is not None
        if "tone_hz" not in self._state.pending:
            low, high = style.around(frame.result, frame.line)
            self.hz.show(hz, (round(low, 1), round(high, 1)))
        if "tone_amplitude" not in self._state.pending:
            self.size.show(frame.view.tone_amplitude, (0.0, LOUDEST_TONE))


class SignalControls:
    """A button for each kind of signal, and the controls of the chosen one."""

    def __init__(self, panel: Panel[Frame]) -> None:
        self._panel = panel
        self.tone = ToneSliders(panel)
        self.channel = menu("", {}, 130).add_class("lh-waveform_channel-control")
        panel.on(self.channel, lambda name: panel.state.request(waveform_channel=name))
        self.rate = self._number("waveform_rate", "Rate (Hz)", 140)
        path = entry("File", 250, "a path; or Inject, under Open")
        panel.tie("waveform", path, parsing.read_text, lambda x: str(x) if is_path(x) else "")
        again = panel.button(
            "Reload", panel.state.refresh, "Read the file again, if it has changed"
        )
        self._controls = {
            "waveform": row(path, again),
            "waveform_channel": self.channel,
            "waveform_rate": self.rate,
            "tone_hz": self.tone.hz.box,
            "tone_amplitude": self.tone.size.box,
            "chirp_mass": self._number("chirp_mass", "Chirp mass (M☉)", 175),
            "burst_cycles": self._number("burst_cycles", "Cycles", 110),
            "signal_at": self._number("signal_at", "At (s)", 120, "middle"),
            "signal_snr": self._number("signal_snr", "SNR", 90),
        }
        kinds = toggles({kind.title(): kind for kind in OPTIONS}, "It never reaches your data")
        self.box = row(panel.tie("signal", kinds), *self._controls.values())

    def sync(self, frame: Frame, hz: float, signal: Signal | None) -> None:
        """Show the controls of the view's kind of signal."""
        self.tone.sync(frame, hz)
        shown = set(OPTIONS[frame.view.signal])
        source = self._opened(signal.waveform, frame) if signal and signal.waveform else None
        if source and source.channels:
            set_menu(self.channel, [(name, name) for name in source.channels], source.channel)
        else:
            shown.discard("waveform_channel")
        self.rate.placeholder = f"{source.recording.sample_rate:g}" if source else ""
        for name, control in self._controls.items():
            show_if(control, name in shown)

    def _opened(self, waveform: Waveform, frame: Frame) -> Source | None:
        def read() -> Source | None:
            try:
                return waveform.opened(frame.data)
            except LinehuntError:  # the readout of the injection says why
                return None

        return self._panel.cached("waveform", (waveform, frame.data), read)

    def _number(self, name: str, label: str, width: int, placeholder: str = "") -> Any:
        """A box for the option `name`. A blank restores its default."""

        def read(text: str) -> float | None:
            value = parsing.read_number(text)
            return getattr(View, name) if value is None else value

        return self._panel.tie(name, entry(label, width, placeholder), read, parsing.write_number)

"""The same colour and marker for the same thing in every plot."""

# Okabe and Ito's colour-blind-safe palette; the markers repeat what the colours say.
COLOURS = {"harmonic": "#0072B2", "locked": "#D55E00", "steady": "#009E73", "unsure": "#CC79A7"}
MARKERS = {"harmonic": "o", "locked": "D", "steady": "s", "unsure": "^"}
BEFORE, AFTER, ACCENT, INK, FAINT = "#8C939D", "#1F4E79", "#E69F00", "#222222", "#D5D9DE"
PALETTE = (AFTER, ACCENT, "#56B4E9", INK, "#882255", "#999933")  # for curves of one kind

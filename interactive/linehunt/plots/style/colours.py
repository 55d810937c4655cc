"""The same colour and marker for the same thing in every plot."""

# Okabe and Ito's colour-blind-safe palette; the markers repeat what the colours say.
COLOURS = {"harmonic": "#0072B2", "locked": "#D55E00", "steady": "#009E73", "unsure": "#CC79A7"}
MARKERS = {"harmonic": "o", "locked": "D", "steady": "s", "unsure": "^"}
BEFORE = "#8C939D"  # the data as they came
AFTER = "#1F4E79"  # the cleaned data, and fits
ACCENT = "#E69F00"  # what the user has selected or injected
INK = "#222222"  # floors, thresholds and text
FAINT = "#D5D9DE"  # backgrounds
PALETTE = (AFTER, ACCENT, "#56B4E9", INK, "#882255", "#999933")  # for curves of one kind

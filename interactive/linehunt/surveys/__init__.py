"""Days to months of data: one sum over many transforms, and the history of every line in it.

`surveying` starts the flow: `sources` (what the user gave), `planning` (jobs of whole transforms),
`transforms` (each one's powers, in hertz and in q), `sums` (their weighted means, epoch by epoch)
and `storing`. Then `curves`, `finding` and `histories` read the lines off the sums, and `result`
presents them.
"""

from .histories import Change, History
from .result import Survey
from .storing import is_survey
from .surveying import read_survey, survey

__all__ = ["Change", "History", "Survey", "is_survey", "read_survey", "survey"]

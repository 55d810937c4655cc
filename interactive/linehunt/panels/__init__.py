"""The workbench: views of one shared state, made of ipywidgets.

`state/` holds what is known and how it changes, `widgets/` the parts that a browser shows, and
`tabs/` the panels that are built from them. `explore` is the way in.
"""

from .bench import Workbench
from .exploring import explore
from .survey_bench import SurveyWorkbench

__all__ = ["SurveyWorkbench", "Workbench", "explore"]

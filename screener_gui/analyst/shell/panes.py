"""Every pane, in the order of the rail. A new pane needs only its place here."""

from screener_gui.analyst.data import DataPane
from screener_gui.analyst.frontier import FrontierPane
from screener_gui.analyst.interview import InterviewPane
from screener_gui.analyst.journal import JournalPane
from screener_gui.analyst.pane import Pane
from screener_gui.analyst.publish import PublishPane
from screener_gui.analyst.questions import QuestionsPane
from screener_gui.analyst.regions import RegionsPane
from screener_gui.analyst.rule import RulePane
from screener_gui.analyst.sensors import SensorsPane
from screener_gui.analyst.site import SitePane
from screener_gui.analyst.try_it import TryItPane
from screener_gui.analyst.whatif import WhatIfPane

PANES: list[type[Pane]] = [
    *(QuestionsPane, RulePane, SensorsPane, DataPane, SitePane),
    *(InterviewPane, FrontierPane, RegionsPane, WhatIfPane),
    *(TryItPane, PublishPane, JournalPane),
]

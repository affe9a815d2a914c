"""Every pane, in the order of the rail. A new pane needs only its line here."""

from screener_gui.analyst.pane import Pane
from screener_gui.analyst.site import SitePane

PANES: list[type[Pane]] = [
    SitePane,
]

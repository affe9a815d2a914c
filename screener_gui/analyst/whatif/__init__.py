"""The What-if pane: will the queue hold, and how sure is this plan?"""

from screener_gui.analyst.whatif.pane import WhatIfPane

__all__ = ["WhatIfPane"]

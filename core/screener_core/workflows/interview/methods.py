"""The sequencing methods by name. Loads no study, so that help texts and panes can list them."""

OPTIMAL, WRITTEN, GIVEN = "optimal", "written", "order"

METHODS = {
    OPTIMAL: "Optimal plan",
    "h2": "Heuristic 2",
    "fixed": "Best fixed order",
    "enumerate": "Enumeration",
    "h1": "Heuristic 1",
    "h1a": "Heuristic 1a",
}
TITLES = METHODS | {WRITTEN: "As written"}
ADAPTIVE = (OPTIMAL, "h2")
"""The others give one order for everyone."""

DEFAULT_TIME_LIMIT = 30.0

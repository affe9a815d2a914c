"""The names of the regions study's methods. Loads no study, so that --help stays quick."""

METHODS = {
    "ratio": ("Likelihood ratio", "Clears where a threat is least likely, with a boundary of any shape."),
    "exact": ("Grid, exact", "Clears the best set of cells of a grid."),
    "greedy": ("Grid, greedy", "Clears the safest cells of a grid first, while they fit."),
    "box": ("Box", "Gives each sensor a limit of its own. Any reading beyond its limit denies."),
    "piecewise": ("Two straight lines", "Parts two sensors' readings by a boundary with one bend."),
}
"""By id: a name, and what the method does."""

LEARNED = (
    "Learned score",
    "Learns a score from some rows, and sets its cut-off on unseen threats.",
)
"""What "ratio" is where the sensors are learned from readings."""

LAYOUTS = {
    "static": "Even cells",
    "dynamic": "Finer where items are many",
    "hybrid": "Finer near the boundary",
}

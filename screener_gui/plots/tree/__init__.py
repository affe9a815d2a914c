"""A policy drawn as a tree: on screen (`TreeView`, or `TreeCard` with its buttons), and whole for export."""

from screener_gui.plots.tree.card import TreeCard
from screener_gui.plots.tree.places import short_name
from screener_gui.plots.tree.view import TreeView
from screener_gui.plots.tree.whole import MOST_IN_IMAGE, MOST_IN_PRINT, tree_picture, tree_svg, whole_tree

__all__ = [
    "MOST_IN_IMAGE",
    "MOST_IN_PRINT",
    "TreeCard",
    "TreeView",
    "short_name",
    "tree_picture",
    "tree_svg",
    "whole_tree",
]

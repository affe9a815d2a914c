"""The policy in view: its trees, their mix, and the tables of its figures."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from screener_core.model.lane.lane import Lane
from screener_core.workflows.words import percent
from screener_gui.analyst.editing import tab_bar
from screener_gui.analyst.frontier.loads import KindsTable, LoadsTable
from screener_gui.analyst.frontier.question import split
from screener_gui.analyst.frontier.view import PolicyView, Tree
from screener_gui.analyst.results import Export, table_exports, tree_exports
from screener_gui.plots.tree import TreeCard, TreeView
from screener_gui.widgets import Button, Card, ElidedLabel, column, row, set_tooltip


class PlansCard(Card):
    """One tree at a time, with a tab for each plan of a mix. Enlarged, the tree has its figures."""

    enlarged = Signal(bool)

    def __init__(self) -> None:
        super().__init__(padding=6)
        self.setAccessibleName("The policy")
        self.trees: tuple[Tree, ...] = ()
        self._unit, self._is_large = "", False
        self.tabs = tab_bar("Plans of the mix")
        self.tabs.setUsesScrollButtons(True)
        self.figures = ElidedLabel(role="small")
        self.enlarge = Button("Enlarge", "link", on_click=self._toggle, name="Enlarge or shrink the tree")
        self.small, self.large = TreeView("The plan, as a tree", compact=True), TreeCard("")
        self.large.setProperty("surface", None)
        self.large.hide()
        self.footer = column(gap=2)
        self.footer.setContentsMargins(10, 0, 10, 2)
        self.figures.setContentsMargins(10, 2, 10, 0)
        heading = row(self.tabs, "stretch", self.enlarge)
        self.body.addLayout(
            column(heading, self.figures, (self.small, 1), (self.large, 1), self.footer, gap=2)
        )
        self.tabs.currentChanged.connect(self._draw)

    @property
    def view(self) -> TreeView:
        return self.large.view if self._is_large else self.small

    def show_trees(self, trees: tuple[Tree, ...], unit: str) -> None:
        """Of a new mix, the plan that most items draw comes up. The same mix keeps its tab."""
        same = [one.root.policy for one in trees] == [one.root.policy for one in self.trees]
        busiest = max(range(len(trees)), key=lambda at: trees[at].share)
        self.trees, self._unit = trees, unit
        self.tabs.blockSignals(True)
        while self.tabs.count() > len(trees):
            self.tabs.removeTab(0)
        while self.tabs.count() < len(trees):
            self.tabs.addTab("")
        for position, tree in enumerate(trees):
            name = f"Plan {tree.name}" if len(trees) < 4 else tree.name
            self.tabs.setTabText(position, f"{name}: {percent(tree.share)}" if trees[1:] else "The plan")
        self.tabs.setCurrentIndex(self.tabs.currentIndex() if same else busiest)
        self.tabs.blockSignals(False)
        set_tooltip(self.tabs, "Each item draws one of these plans at random, once." if trees[1:] else "")
        self._draw()

    def _draw(self) -> None:
        if not self.trees:
            return
        tree, view = self.trees[self.tabs.currentIndex()], self.view
        drawn = f"Drawn for {percent(tree.share)} of items." if self.trees[1:] else ""
        self.figures.setText(f"{drawn or 'Every item follows it.'} {tree.figures}")
        # Or what the analyst has unfolded would close again.
        if view.arranged is None or view.arranged.root.branch.policy is not tree.root.policy:
            view.set_root(tree.root, self._unit)

    def _toggle(self) -> None:
        self._is_large = not self._is_large
        self.enlarge.set_text("Back" if self._is_large else "Enlarge")
        self.small.setVisible(not self._is_large)
        self.large.setVisible(self._is_large)
        self.enlarged.emit(self._is_large)
        self._draw()


class PolicyPanel(QWidget):
    """The trees above, and tabs of tables below. A question may add tabs of its own to `details`."""

    def __init__(self) -> None:
        super().__init__()
        self.viewed: PolicyView | None = None
        self.plans, self.loads, self.kinds = PlansCard(), LoadsTable(), KindsTable()
        self._tree_parts = self.plans.tabs, self.plans.small, self.plans.large, self.plans.figures
        self.details = QTabWidget(documentMode=True, tabBarAutoHide=False)
        self.details.setAccessibleName("Figures of the policy")
        self.details.tabBar().setAccessibleName("Figures of the policy")
        self.details.tabBar().setDrawBase(False)
        self.details.addTab(self.loads, "Loads")
        self.details.addTab(self.kinds, "Kinds of threat")
        tables = Card(self.details, padding=6)
        column(split(Qt.Orientation.Vertical, (self.plans, 58), (tables, 42)), on=self)
        self.plans.enlarged.connect(tables.setHidden)

    def show_policy(self, viewed: PolicyView, lane: Lane) -> None:
        self.viewed, solution = viewed, viewed.solution
        self.plans.show_trees(viewed.trees, viewed.unit)
        self.loads.show_loads(solution.policy, solution.figures, lane)
        self.kinds.show_kinds(solution.figures, lane)
        self.offer_tab(self.kinds, bool(solution.figures.detections))
        self.set_current(True)

    def show_trees_alone(self, trees: tuple[Tree, ...], unit: str) -> None:
        """Ahead of their tables."""
        self.plans.show_trees(trees, unit)
        for part in self._tree_parts:
            part.setEnabled(True)

    def set_current(self, current: bool) -> None:
        """Trees and tables of an earlier policy are greyed."""
        for part in (*self._tree_parts, self.details):
            part.setEnabled(current)
        if not current:
            self.plans.figures.setText("Building this policy…")

    def offer_tab(self, tab: QWidget, offered: bool) -> None:
        """A lone table needs no tab."""
        details = self.details
        if details.isTabVisible(position := details.indexOf(tab)) != offered:
            details.setTabVisible(position, offered)
        details.tabBar().setVisible(sum(map(details.isTabVisible, range(details.count()))) > 1)

    def exports(self, headline: str) -> list[Export]:
        if (viewed := self.viewed) is None:
            return []
        title = f"{viewed.solution.policy.name}: {headline}"
        trees = tree_exports("Policy", viewed.root, title, viewed.unit)
        kinds = (
            table_exports("Kinds of threat", self.kinds.texts) if viewed.solution.figures.detections else []
        )
        return [*trees, *table_exports("Loads", self.loads.figures), *kinds]

"""From a graph of questions to a Solution: the step that all sequencing methods share."""

from collections.abc import Sequence
from dataclasses import replace

from screener_core.model.problem import Problem
from screener_core.model.rule.diagram import Diagram
from screener_core.model.rule.rule import Rule
from screener_core.policy.evaluate import evaluate
from screener_core.policy.nodes import Ask, Graph, Node, Outcome, successors
from screener_core.policy.policy import Policy
from screener_core.studies.solution import Solution, Status


def plan_solution(
    problem: Problem,
    nodes: tuple[Node, ...],
    root: int,
    status: Status,
    order: Sequence[str] | None = None,
) -> Solution:
    """Without an `order` to finish in, the questions that the plan asks most often come first."""
    interview = problem.require_interview()
    rule = interview.rule
    policy = Policy(
        name=problem.name,
        nodes=nodes,
        root=root,
        verdicts=problem.verdicts,
        site=problem.site,
        questions=interview.questions,
        rule=_rule_of_plan(rule, nodes, root) if rule.leaves_cases_open else rule,
        finishing_order=tuple(order or (question.id for question in interview.questions)),
        missing=problem.missing,
        translations=problem.translations,
    )
    figures = evaluate(policy, interview.population)
    if order is None:
        most_asked = sorted(policy.tests, key=lambda name: -round(figures.loads[name], 9))
        policy = replace(policy, finishing_order=tuple(most_asked))
    return Solution(policy, figures, status, figures.cost if status == "optimal" else 0.0, interview.rests_on)


def graph_solution(
    problem: Problem, graph: Graph, root: int, status: Status, order: Sequence[str] | None = None
) -> Solution:
    """For a graph that may hold more than this root's plan."""
    plan = Graph()
    root = copy_into(plan, graph.nodes(), root)[root]
    return plan_solution(problem, plan.nodes(), root, status, order)


def copy_into(graph: Graph, nodes: Sequence[Node], root: int) -> dict[int, int]:
    """Adds the nodes that the root reaches to a graph. Returns their numbers there."""
    reached = {root}
    for at in range(root, -1, -1):
        if at in reached:
            reached.update(successors(nodes[at]))
    moved: dict[int, int] = {}
    for at in sorted(reached):
        node = nodes[at]
        moved[at] = graph.add(
            Ask(node.test, tuple(moved[one] for one in node.then)) if isinstance(node, Ask) else node
        )
    return moved


def _rule_of_plan(rule: Rule, nodes: Sequence[Node], root: int) -> Rule:
    """Where a table left cases open, the plan has decided them, and so it becomes the rule."""
    diagram = Diagram(rule.diagram.sizes, len(rule.verdicts))
    meanings: list[int] = []
    for node in nodes:
        if isinstance(node, Outcome):
            meanings.append(rule.verdicts.index(node.verdict))
            continue
        assert isinstance(node, Ask), "an open rule cannot finish a plan"
        level, meaning = rule.levels[node.test], meanings[node.then[0]]
        for answer, child in enumerate(node.then):
            given = diagram.test(level, (other == answer for other in range(len(node.then))))
            meaning = diagram.choose(given, meanings[child], meaning)
        meanings.append(meaning)
    text = f"{rule.text}\nother combinations as the plan decides"
    return Rule(rule.questions, rule.verdicts, *diagram.pruned(meanings[root]), text)

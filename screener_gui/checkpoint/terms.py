"""The checkpoint's words, which differ between questions and sensors."""

from collections.abc import Iterable
from dataclasses import dataclass

from screener_core.model.lane.sensors import Sensor
from screener_core.policy.policy import Test
from screener_core.policy.screening import Step


@dataclass(frozen=True)
class Terms:
    step: str
    result: str
    now: str = ""
    if_unusable: str = ""
    way_back: str = ""

    @property
    def nothing(self) -> str:
        return f"No {self.result}"


QUESTION = Terms(
    step="question",
    result="answer",
    now="Asking now",
    if_unusable="it then counts as no answer.",
    way_back="If an answer can be had after all, go back to its question.",
)
SENSOR = Terms(
    step="reading",
    result="reading",
    now="Reading now",
    if_unusable="the item is then referred.",
    way_back="If a usable reading can be had after all, go back and enter it.",
)
_BOTH = Terms(step="step", result="result")


def terms_for(test: Test) -> Terms:
    return SENSOR if isinstance(test, Sensor) else QUESTION


def terms_for_all(tests: Iterable[Test]) -> Terms:
    kinds = {terms_for(test) for test in tests}
    return kinds.pop() if len(kinds) == 1 else _BOTH


def result_words(step: Step) -> str:
    if step.refused:
        return f"Unusable: {step.given}" if step.given else terms_for(step.test).nothing
    return step.shown

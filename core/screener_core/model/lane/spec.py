"""The lane's part of a Project, as typed."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from screener_core.model.spec import ColumnName, Number, Spec, Text, Texts

PARAMETERS = {
    "normal": ("mean", "deviation"),
    "lognormal": ("mean of the logarithm", "deviation of the logarithm"),
    "poisson": ("mean",),
    "beta": ("a", "b"),
    "uniform": ("lowest", "highest"),
    "linear": ("density at 0",),
}
FORMS = tuple(PARAMETERS)


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


Parameters = Annotated[tuple[Number, ...], BeforeValidator(_as_list)]


class LawSpec(Spec):
    """One of the FORMS with its parameters and, as a part of a mixture, its weight."""

    weight: Number | None = None
    normal: Parameters | None = None
    lognormal: Parameters | None = None
    poisson: Parameters | None = None
    beta: Parameters | None = None
    uniform: Parameters | None = None
    linear: Parameters | None = None


Mixture = Annotated[tuple[LawSpec, ...], BeforeValidator(_as_list)]


class BinSpec(Spec):
    label: Text = ""
    text: Text = ""
    harmless: Number
    threat: Number


class IndicatorSpec(Spec):
    """A sign that adds its weight to a risk score, and the chances that it is present."""

    label: Text = ""
    weight: Number = 1
    harmless: Number
    threat: Number


class KindSpec(Spec):
    """What a sensor reads of one kind of threat: a distribution, or a chance for each bin or indicator."""

    id: Text
    threat: Mixture = ()
    chances: tuple[Number, ...] = ()


class SensorSpec(Spec):
    id: Text
    label: Text = ""
    cost: Number = 0
    unit: Text = ""
    range: tuple[Number, ...] = ()
    capacity: Number | None = None
    repeats: Number = 1
    noise: Number = 0
    setup: Text = ""
    first: bool = False
    after: Texts = ()
    denies: Texts = ()
    deny_above: Number | None = None
    deny_below: Number | None = None
    column: ColumnName | None = None
    reads: Literal["numbers", "categories"] | None = None
    bins: tuple[BinSpec, ...] = ()
    roc: tuple[tuple[Number, ...], ...] = ()
    harmless: Mixture = ()
    threat: Mixture = ()
    indicators: tuple[IndicatorSpec, ...] = ()
    kinds: tuple[KindSpec, ...] = ()

    @property
    def descriptions(self) -> list[str]:
        """The keys that describe it. With none, it is learned from readings."""
        keys = [key for key in ("bins", "roc", "indicators") if getattr(self, key)]
        return [*keys, "harmless"] if self.harmless or self.threat else keys


class SetupSpec(Spec):
    """Paid once for an item, with the first of the sensors that need it."""

    id: Text
    label: Text = ""
    cost: Number = 0


class ThreatSpec(Spec):
    """A kind of threat: its share of all threats, and its `values` in the readings' truth column."""

    id: Text
    share: Number | None = None
    values: Texts = ()
    least_detection: Number | None = None


class ReadingsSpec(Spec):
    file: str
    header: bool = True
    truth: ColumnName | None = None
    threat: Texts = ()
    missing: Texts = ()
    group: ColumnName | None = None


class CorrelationSpec(Spec):
    """Of two sensors' normal scores, among harmless items and among threats."""

    between: Texts
    harmless: Number = 0
    threat: Number | None = None


class ResponseSpec(Spec):
    """An action between clear and deny, and the chance that it finds a threat."""

    id: Text
    word: Text = ""
    action: Text = ""
    cost: Number = 0
    finds: Number = 1


class LimitsSpec(Spec):
    budget: Number | None = None
    inspection_capacity: Number | None = None
    headroom: Number = 0
    false_alarm_rate: Number | None = None
    miss_rate: Number | None = None

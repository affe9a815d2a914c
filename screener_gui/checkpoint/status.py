"""Words for the state of the station: its policy, its warnings, and a fallback plan's figures."""

from screener_core.model.site import CLEAR
from screener_core.policy.policy import Policy, Promise
from screener_core.workflows.station.language import Language
from screener_core.workflows.words import amount, percent
from screener_gui.checkpoint.shift import Shift


def policy_title(policy: Policy, say: Language) -> str:
    name = say.for_policy(policy).own(policy.name)
    if policy.publication is None:
        return name
    return say("{name}, version {version}", name=name, version=policy.publication.version)


def devices(shift: Shift) -> dict[str, str]:
    """The sensors that can be taken out of service or put back, with their names."""
    named: dict[str, str] = {}
    if shift.admission:
        policy = shift.admission.file.policy
        for sensor in policy.sensors:
            named.setdefault(sensor.device, shift.say.for_policy(policy).own(sensor.label))
    return named | {one: one for one in (shift.work.sensors_out if shift.work else ()) if one not in named}


def warnings(shift: Shift) -> str:
    """What the operator should keep in mind for as long as it lasts."""
    say, work, item = shift.say, shift.work, shift.item
    lines = [say.message(shift.admission.warning)] if shift.admission and shift.admission.warning else []
    if work is None or item is None or not (work.sensors_out or item.without):
        return "\n".join(lines)
    named = devices(shift)
    # A sensor that was marked under an earlier policy may be nothing to this item.
    used = {item.without, *(sensor.device for sensor in item.screening.policy.sensors)}
    used |= {sensor.device for sensor in shift.admission.file.policy.sensors} if shift.admission else set()
    out = [one for one in work.sensors_out if one in used]
    said = [say("Out of service: {sensors}.", sensors=", ".join(map(named.__getitem__, out)))]
    said = said if set(out) - {item.without} else []
    if item.without:
        said.append(
            say("This item follows the plan without {sensor}.", sensor=named.get(item.without, item.without))
        )
        usual = shift.admission.file.policy.promise if shift.admission else None
        said.append(_figures(item.screening.policy, usual, say))
    if work.waits_for_sensor:
        said.append(say("This item needs a sensor that is out. Park it, or choose No reading to refer it."))
    return "\n".join([*lines, " ".join(said)]).strip()


def plan_without(policy: Policy, device: str, say: Language) -> str:
    if device not in policy.fallbacks:
        return say(
            "The policy has no plan without this sensor. Items that need it must be parked or referred."
        )
    figures = _figures(policy.without(device), policy.promise, say)
    return f"{say('New items will follow the fallback plan.')} {figures}"


def _figures(plan: Policy, usual: Promise | None, say: Language) -> str:
    """Each of the plan's figures, beside that of the full plan."""
    unit = say.for_policy(plan).own(plan.site.unit)
    before = _shown(usual, unit)
    return " ".join(
        say(
            "{figure}: {value} (usually {usual}).", figure=say(name), value=value, usual=before.get(name, "–")
        )
        for name, value in _shown(plan.promise, unit).items()
    )


def _shown(promise: Promise | None, unit: str) -> dict[str, str]:
    if promise is None:
        return {}
    figures = promise.figures
    shown = {} if figures.detection is None else {"Threats found": percent(figures.detection)}
    shown["Not cleared"] = percent(max(0.0, 1 - figures.verdicts.get(CLEAR, 0.0)))
    return shown | {"Cost per item": f"{amount(figures.cost)} {unit}".strip()}

"""What to do next, as something that can be pasted."""

from collections.abc import Callable
from typing import Any, NamedTuple

from mdlh.errors import ConvergenceWarning, InhibitionWarning, ModelWarning
from mdlh.results.result import Result
from mdlh.results.tables import together_table

Command = Callable[[dict[str, Any]], str]
"""From changes to the options of `mdlh discover`, the line to paste. With ``inspect``, it is one that shows the log."""

_MOST_STEPS = 2
# Types with fewer events than this get few edges right.
_RARE = 20


class Step(NamedTuple):
    reason: str
    command: str


def next_steps(result: Result, command: Command | None = None) -> list[Step]:
    """The most useful first. Without a ``command``, they are in Python."""
    kinds, events, found = {doubt.kind for doubt in result.doubts}, result.log.events, result.found
    n_common, steps = int((events.counts >= _RARE).sum()), list[tuple[str, dict[str, Any], str]]()
    if ModelWarning.__name__ in kinds:
        steps.append(
            ("Use the method that allows for what this log shows", {"method": "mixture"}, "MixtureMDL().fit(events)")
        )
    if InhibitionWarning.__name__ in kinds:
        steps.append(
            ("Find the edges that lower a rate", {"inhibition": True}, "model.set_params(inhibition=True).fit(events)")
        )
    if ConvergenceWarning.__name__ in kinds:
        rounds = 4 * (result.options.get("n_rounds") or 250)
        steps.append(("Sample for longer", {"rounds": rounds}, f"model.set_params(n_rounds={rounds}).fit(events)"))
    if found.tie_order == "learned" and events.rows is not None and len(together_table(result)):
        reason = "If the rows are in their true order, say so"
        steps.append((reason, {"tie_order": "rows"}, 'model.set_params(tie_order="rows").fit(events)'))
    if result.trust.verdict != "good" and command and 2 <= n_common < 0.7 * events.n_types:
        steps.append((f"Keep the types with {_RARE} events or more", {"top": n_common}, ""))
    if result.placebo is None and found.cross_edges.any():
        steps.append(("Count the edges that appear where none can be true", {"placebo": True}, "model.placebo()"))
    if result.trust.verdict != "good" and command:
        steps.append(("Look for a column of cases, ends or states that the fit has not used", {"inspect": True}, ""))
    if not steps:
        steps.append(("See each event's likeliest cause", {"explain": True}, "model.explain()"))
    return [Step(reason, command(changes) if command else python) for reason, changes, python in steps[:_MOST_STEPS]]

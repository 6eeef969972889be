"""What to do next, as something that can be pasted."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from mdlh.errors import ConvergenceWarning, InhibitionWarning, ModelWarning
from mdlh.results.result import Result
from mdlh.results.tables import together_table

Command = Callable[[str, dict[str, Any]], str]
"""From a command of `mdlh`, and changes to the user's options, the line to paste."""

_MOST_STEPS = 2
# Types with fewer events than this get few edges right.
_RARE = 20


class Step(NamedTuple):
    reason: str
    command: str


class _Advice(NamedTuple):
    """``python`` is the same step as the ``command`` with these ``changes``, if there is one."""

    reason: str
    changes: dict[str, Any]
    python: str | None = None
    command: str = "discover"


def next_steps(result: Result, command: Command | None = None) -> list[Step]:
    """The most useful first. Without a ``command``, they are in Python."""
    steps = [
        Step(each.reason, line)
        for each in _advice(result)
        if (line := command(each.command, each.changes) if command else each.python)
    ]
    last = Step("See each event's likeliest cause", command("explain", {}) if command else "model.explain()")
    return steps[:_MOST_STEPS] or [last]


def _advice(result: Result) -> Iterator[_Advice]:
    kinds, events, found = {doubt.kind for doubt in result.doubts}, result.log.events, result.found
    if ModelWarning.__name__ in kinds:
        reason = "Use the method that allows for what this log shows"
        yield _Advice(reason, {"method": "mixture"}, "MixtureMDL().fit(events)")
    if InhibitionWarning.__name__ in kinds:
        reason = "Find the edges that lower a rate"
        yield _Advice(reason, {"inhibition": True}, "model.set_params(inhibition=True).fit(events)")
    if ConvergenceWarning.__name__ in kinds:
        rounds = 4 * (result.options.get("n_rounds") or 250)
        yield _Advice("Sample for longer", {"rounds": rounds}, f"model.set_params(n_rounds={rounds}).fit(events)")
    if found.tie_order == "learned" and events.rows is not None and len(together_table(result)):
        reason = "If the rows are in their true order, say so"
        yield _Advice(reason, {"tie_order": "rows"}, 'model.set_params(tie_order="rows").fit(events)')
    n_common = int((events.counts >= _RARE).sum())
    if result.trust.verdict != "good" and 2 <= n_common < 0.7 * events.n_types:
        yield _Advice(f"Keep the types with {_RARE} events or more", {"top": n_common})
    if result.placebo is None and found.cross_edges.any():
        yield _Advice("Count the edges that appear where none can be true", {"placebo": True}, "model.placebo()")
    if result.trust.verdict != "good":
        yield _Advice("Look for a column of cases, ends or states that the fit has not used", {}, command="inspect")

"""What to do next, as something that can be pasted."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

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
    advice = [*_on_warnings(result), *_on_the_verdict(result)]
    lines = {each.reason: command(each.command, each.changes) if command else each.python for each in advice}
    return [Step(reason, line) for reason, line in lines.items() if line][:_MOST_STEPS]


_WITH_INHIBITION = _Advice(
    "Some events lower a rate. To get those edges too",
    {"inhibition": True},
    "model.set_params(inhibition=True).fit(events)",
)


def _on_warnings(result: Result) -> Iterator[_Advice]:
    kinds = {doubt.kind for doubt in result.doubts}
    if ModelWarning.__name__ in kinds:
        reason = "This log breaks the paper's model. Use the method that allows for that"
        yield _Advice(reason, {"method": "mixture"}, "MixtureMDL().fit(events)")
    if InhibitionWarning.__name__ in kinds:
        yield _WITH_INHIBITION
    if ConvergenceWarning.__name__ in kinds:
        rounds = 4 * (result.options.get("n_rounds") or 250)
        reason = "Some probabilities are rough. Sample for longer"
        yield _Advice(reason, {"rounds": rounds}, f"model.set_params(n_rounds={rounds}).fit(events)")


def _on_the_verdict(result: Result) -> Iterator[_Advice]:
    """First what answers its reason."""
    concern, log, found = result.trust.concern, result.log, result.found
    n_common = int((log.events.counts >= _RARE).sum())
    if concern == "inhibition":
        yield _WITH_INHIBITION
    if concern == "part of the log":
        middle = log.clock.show_time(float(np.median(log.times)))
        reason = "The log changes on its way. Fit its later half, which is nearer to today"
        yield _Advice(reason, {"since": middle, "start": None})
    if concern == "few events" and 2 <= n_common < log.events.n_types:
        yield _Advice(f"Rare types can't show their edges. Keep those with {_RARE} events or more", {"top": n_common})
    has_open_ties = concern == "coarse clock" or len(together_table(result)) > 0
    if has_open_ties and found.tie_order == "learned" and log.events.rows is not None:
        reason = "The timestamps do not show which event came first. If the rows are in their true order, say so"
        yield _Advice(reason, {"tie_order": "rows"}, 'model.set_params(tie_order="rows").fit(events)')
    if concern == "few events":
        yield _Advice("More events would help most. See which types have few", {}, "model.goodness_of_fit()", "inspect")
    elif concern in ("outside cause", "doubt", "coarse clock"):
        reason = "A column of cases, ends or drivers can tell an edge from a common cause. See which ones are unused"
        yield _Advice(reason, {}, command="inspect")
    yield _Advice("To see what set off each event", {}, "model.explain()", "explain")

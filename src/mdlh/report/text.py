"""A fit as lines for a terminal, and as a small table for a notebook."""

import html
from collections.abc import Sequence

from tabulate import tabulate

from mdlh.errors import printable
from mdlh.report import words
from mdlh.report.advice import Step, next_steps
from mdlh.report.plots.names import short_names
from mdlh.results import tables
from mdlh.results.result import Result

_MOST_EDGES, _MOST_IN_A_NOTEBOOK, _MOST_OTHERS = 25, 12, 10


def as_lines(result: Result, steps: Sequence[Step] | None = None) -> list[str]:
    """The verdict comes first, and the advice last, where a terminal leaves it in view."""
    edges, header = _edge_rows(result, _MOST_EDGES)
    lines = [f"Verdict: {result.trust.verdict}. {words.describe_verdict(result)}", *result.trust.reasons]
    lines += [*filter(None, [words.describe_false_edges(result)]), ""]
    lines += [
        words.describe_edges(result),
        *(tabulate(edges, header, disable_numparse=True).splitlines() if edges else []),
    ]
    if len(result.trust.grades) > len(edges):
        lines.append(f"These are the first {len(edges)} of {len(result.trust.grades):,}.")
    remarks = [words.describe_passing_edges(result), words.describe_together(result), *describe_other_effects(result)]
    lines += [
        *filter(None, remarks),
        "",
        *words.describe_model(result),
        *filter(None, [words.describe_placebo(result)]),
    ]
    lines += [f"Note: {note}" for note in words.notes_on_events(result)]
    lines += [f"Warning: {doubt.text}" for doubt in result.doubts]
    for step in next_steps(result) if steps is None else steps:
        lines += [f"Next: {step.reason}:", f"  {step.command}"]
    return [printable(line) for line in lines]


def as_html(result: Result) -> str:
    edges, header = _edge_rows(result, _MOST_IN_A_NOTEBOOK)
    verdict = f"<b>Verdict: {result.trust.verdict}.</b> {html.escape(words.describe_verdict(result))}"
    found = [words.describe_log(result.log), words.describe_edges(result), words.describe_false_edges(result) or ""]
    found += describe_other_effects(result)
    after = [*words.describe_model(result), *(doubt.text for doubt in result.doubts)]
    if len(result.trust.grades) > len(edges):
        after.insert(0, f"These are the first {len(edges)} edges; edges_ has all.")
    table = tabulate(edges, header, "html", disable_numparse=True) if edges else ""
    return (
        f"<div><p>{verdict}</p><p>{html.escape(' '.join(found))}</p>{table}<p>{html.escape(' '.join(after))}</p></div>"
    )


def describe_other_effects(result: Result) -> list[str]:
    """Of drivers, sizes and ends."""
    show, names = result.log.clock.show_briefly, dict(zip(result.labels, short_names(result.labels), strict=True))

    def after(delay: float) -> str:
        return f"after {show(delay)}" if delay else "at once"

    drivers = [
        f"The driver {driver} {effect} {names[target]}, {after(delay)}."
        if effect in ("raises", "lowers")
        else f"{names[target]} {effect} of the driver {driver}, {after(delay)}."
        for driver, target, effect, delay, _ in tables.driver_table(result).to_numpy(object)
    ]
    sizes = [
        f"{names[source]} → {names[target]} depends on the size: its norm runs from {norms.iloc[0]:.2g} for the "
        f"smallest events to {norms.iloc[-1]:.2g} for the largest."
        for (source, target), norms in tables.size_table(result).groupby(["source", "target"], sort=False)[
            "kernel_norm"
        ]
    ]
    ends = [
        f"{names[target]} follows the end of {names[source]} after {show(delay)}, which is no edge."
        for source, target, delay, _ in tables.after_end_table(result).to_numpy(object)
    ]
    return [line for part in (drivers, sizes, ends) for line in _first(part)]


def _first(lines: list[str]) -> list[str]:
    return lines[:_MOST_OTHERS] + [f"There are {len(lines) - _MOST_OTHERS:,} more like these."] * (
        len(lines) > _MOST_OTHERS
    )


def _edge_rows(result: Result, most: int) -> tuple[list[list[str]], list[str]]:
    found, trust, names, rows = result.found, result.trust, short_names(result.labels), []
    for target, source in words.ranked_pairs(result)[:most]:
        norm, delay = found.estimate.kernel_norms[target, source], found.delays[target, source]
        chance = [f"{found.probabilities[target, source]:.2f}"] if found.sampled else []
        evidence = [trust.grades[target, source], f"{trust.events[target, source]:,.0f}"]
        rows.append(
            [
                names[source],
                "⊣" if norm < 0 else "→",
                names[target],
                f"{norm:.3g}",
                *chance,
                words.show_delay(result, delay),
                *evidence,
            ]
        )
    return rows, [
        "source",
        "",
        "target",
        "kernel norm",
        *["probability"] * bool(found.sampled),
        "delay",
        "grade",
        "events",
    ]

"""A discovery as plain data, which is `summary.json`, and as sentences."""

import math
from importlib.metadata import version
from typing import Any

import numpy as np

from mdlh.discovery.run import Discovery, count_ties
from mdlh.hawkes.process import decay_matrix, spectral_radius
from mdlh.io.event_log import EventLog


def summarize(found: Discovery) -> dict[str, Any]:
    log, model, goodness = found.log, found.model, found.goodness
    decays = decay_matrix(model.decay_, log.events.n_types)[:, 0]
    radius = spectral_radius(model.kernel_norms_)
    return {
        "format_version": 1,
        "mdlh": version("mdlh"),
        "file": found.path.name,
        "method": found.options.method,
        "n_events": len(log.events.times),
        "n_types": log.events.n_types,
        "n_groups": len(log.starts),
        "n_tied_events": count_ties(log.events),
        "n_skipped_rows": log.skipped,
        "start": log.clock.show_time(log.start),
        "end": log.clock.show_time(log.end),
        "time_unit": log.clock.unit,
        "decay_estimated": found.options.decay is None,
        "decay": float(np.median(decays)),
        "half_life": math.log(2) / float(np.median(decays)),
        "spectral_radius": radius,
        "stable": radius < 1,
        "fits_well": not goodness.poor.any() if goodness.tested.any() else None,
        "warnings": found.warnings,
        "notes": found.notes,
        "edges": [{key: _plain(value) for key, value in edge.items()} for edge in model.edges_.to_dict("records")],
        "types": [
            {
                "label": label,
                "events": int(log.events.counts[index]),
                "baseline": float(model.baseline_[index]),
                "half_life": math.log(2) / float(decays[index]),
                "ks_distance": _plain(goodness.distances[index]),
                "ks_p_value": _plain(goodness.p_values[index]),
                "fits_badly": bool(goodness.poor[index]),
            }
            for index, label in enumerate(model.labels_)
        ],
        "options": found.options.model_dump(mode="json"),
    }


def describe_log(log: EventLog) -> str:
    events, clock = log.events, log.clock
    groups = f" in {len(log.starts):,} groups" if len(log.starts) > 1 else ""
    return (
        f"{len(events.times):,} events of {events.n_types:,} type{'s' * (events.n_types > 1)}{groups}, "
        f"from {clock.show_time(log.start)} to {clock.show_time(log.end)}: a span of "
        f"{clock.show_length(log.end - log.start)}, with {count_ties(events):,} events in ties."
    )


def describe_decay(found: Discovery) -> str:
    half_lives, show = math.log(2) / np.array(found.model.decay_), found.log.clock.show_length
    if half_lives.ndim:
        return (
            f"The estimated half-life depends on the target, from {show(half_lives.min())} to {show(half_lives.max())}."
        )
    origin = "given" if found.options.decay else "estimated"
    return f"The {origin} half-life is {show(float(half_lives))}, a decay of {found.model.decay_:.3g}."


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value

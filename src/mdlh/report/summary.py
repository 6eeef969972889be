"""A fit as plain data, which is `summary.json`."""

import math
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from mdlh.hawkes.process import decay_matrix, spectral_radius
from mdlh.report import words
from mdlh.report.content import Content
from mdlh.results import tables
from mdlh.results.result import Result


def summarize(content: Content) -> dict[str, Any]:
    result, goodness = content.result, content.goodness
    log, found, baseline = result.log, result.found, result.found.estimate.baseline
    decays, edges = np.median(decay_matrix(found.decay, log.events.n_types), axis=1), tables.edge_table(result)
    pairs = [(target, source) for source, target in np.argwhere(found.graph.T).tolist()]
    assert baseline is not None
    return {
        "format_version": 1,
        "mdlh": version("mdlh"),
        "file": log.source,
        "method": result.method,
        "verdict": result.trust.verdict,
        "reasons": result.trust.reasons,
        "expected_false_edges": found.expected_false_edges,
        "next_steps": [step._asdict() for step in content.steps],
        "n_events": len(log.events.times),
        "n_types": log.events.n_types,
        "n_groups": len(log.starts),
        "n_tied_events": words.count_ties(log.events),
        "tie_order": found.tie_order,
        "n_skipped_rows": log.skipped,
        "start": log.clock.show_time(log.start),
        "end": log.clock.show_time(log.end),
        "time_unit": log.clock.unit,
        "resolution": log.resolution,
        "decay_estimated": words.is_decay_estimated(result),
        "decay": float(np.median(decays)),
        "half_life": math.log(2) / float(np.median(decays)),
        "parts": list(found.parts),
        "spectral_radius": spectral_radius(found.estimate.kernel_norms.clip(0)),
        "stable": result.trust.growth < 1,
        "fits_well": not goodness.poor.any() if goodness.tested.any() else None,
        "placebo": _placebo(result),
        "warnings": [doubt.text for doubt in result.doubts],
        "notes": content.notes,
        "edges": _records(edges.assign(notes=[words.notes_on_edge(result, pair) for pair in pairs])),
        "together": _records(tables.together_table(result)),
        "drivers": _records(tables.driver_table(result)),
        "size_effects": _records(tables.size_table(result)),
        "after_ends": _records(tables.after_end_table(result)),
        "cascades": [
            {name: each[name] for name in ("root", "events", "length")}
            | {"type": result.labels[each["type"]], "types": [[result.labels[k], n] for k, n in each["types"]]}
            for each in content.cascades
        ],
        "types": [
            {
                "label": label,
                "events": int(log.events.counts[index]),
                "baseline": float(baseline[index]),
                "half_life": math.log(2) / float(decays[index]),
                "ks_distance": _plain(goodness.distances[index]),
                "ks_p_value": _plain(goodness.p_values[index]),
                "fits_badly": bool(goodness.poor[index]),
            }
            for index, label in enumerate(result.labels)
        ],
        "options": dict(content.options),
    }


def _placebo(result: Result) -> dict[str, Any] | None:
    if (placebo := result.placebo) is None:
        return None
    edges = [{"source": source, "target": target} for source, target in placebo.edges]
    return {"verdict": words.describe_placebo(result), "step": placebo.step, "n_pairs": placebo.n_pairs, "edges": edges}


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{key: _plain(value) for key, value in row.items()} for row in table.to_dict("records")]


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value

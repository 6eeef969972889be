"""What the checks, `score` and `explain` cost beside the fit, and how they grow with the events."""

import warnings

import numpy as np
from timing import seconds, show

from mdlh import MixtureMDL
from mdlh.estimators.fitted import result_of
from mdlh.inference.checks.grades import Trust
from mdlh.selection.threads import open_workers
from mdlh.study.samples.synthetic.draft import Size
from mdlh.study.samples.synthetic.named import messy_log

SIZES = (20_000, 200_000)


def timings(n_events: int) -> dict[str, float]:
    """On one core. A longer log has the same rates."""
    size = Size(n_events=n_events, horizon=Size().horizon * n_events / Size().n_events)
    events, model = messy_log(np.random.default_rng(0), ["office_hours"], size)[0], MixtureMDL(n_jobs=1)
    fit, result = seconds(lambda: model.fit(events)), result_of(model)
    with open_workers(1) as workers:
        checks = seconds(lambda: Trust.of(result.found, result.found.model.read(events), workers), 3)
    others = {name: seconds(lambda name=name: getattr(model, name)(events), 3) for name in ("score", "explain")}
    return {"fit": fit - checks, "its checks": checks} | others


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    timings(2000)
    small, large = map(timings, SIZES)
    rows = [[name, f"{large[name] / large['fit']:.3f}", f"{large[name] / small[name]:.1f}"] for name in large]
    show(["Work", f"Share of the fit, at {SIZES[1]:,} events", "Time for ten times the events"], rows)

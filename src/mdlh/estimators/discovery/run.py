"""What `mdlh discover` does: read the files, fit an estimator, and gather its report."""

import shlex
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import platformdirs

from mdlh.errors import WARNINGS, InputError
from mdlh.estimators.base import Estimator
from mdlh.estimators.criterion import CriterionSearch
from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.estimators.fitted import result_of
from mdlh.estimators.mdlh import MDLH
from mdlh.estimators.mixture import MixtureMDL
from mdlh.memory import release_memory
from mdlh.reading.event_log import EventLog
from mdlh.reading.logs import read_log
from mdlh.reading.options import ReadOptions
from mdlh.report.content import Content
from mdlh.selection.result import Progress, silent
from mdlh.selection.threads import open_workers

_FOR_THE_MIXTURE = (
    "rule",
    "rounds",
    "max_delay",
    "inhibition",
    "tie_order",
    "links",
    "until",
    "clear",
    "size",
    "covariates",
)


@dataclass(frozen=True, eq=False)
class Discovery:
    model: Estimator
    content: Content


def discover(
    paths: list[Path],
    options: DiscoverOptions,
    out: Path,
    progress: Progress = silent,
    on_read: Callable[[EventLog], None] | None = None,
) -> Discovery:
    """``out`` is the folder that the advice names."""
    model, log = estimator_for(options), read_log(paths, options, [])
    release_memory()
    if on_read:
        on_read(log)
    with warnings.catch_warnings():
        # The result keeps these, and they are shown with it.
        for kind in WARNINGS.values():
            warnings.simplefilter("ignore", kind)
        model.fit(log, progress=progress)
        if options.placebo:
            model.placebo(progress)
    release_memory()
    told = options.model_dump(mode="json", exclude={"jobs"})
    with open_workers(options.jobs or -1, progress) as workers:
        return Discovery(model, Content.of(result_of(model), workers, told, partial(_command, paths, options, out)))


def estimator_for(options: DiscoverOptions) -> Estimator:
    shared: dict[str, Any] = {
        "decay": options.decay or "auto",
        "required": options.require,
        "forbidden": options.forbid,
    }
    if options.method == "mixture":
        if options.max_parents is not None:
            raise InputError("The mixture method takes no --max-parents; drop it, or choose another --method.")
        return MixtureMDL(
            **shared,
            background=options.background,
            kernels=options.kernels,
            max_delay=options.max_delay,
            inhibition=options.inhibition,
            tie_order=options.tie_order,
            rule=options.rule,
            n_rounds=options.rounds,
            random_state=options.seed,
            n_jobs=options.jobs or -1,
        )
    if flags := [_flag(name) for name in options.model_dump(exclude_defaults=True) if name in _FOR_THE_MIXTURE]:
        raise InputError(f"Only the mixture method takes {' and '.join(flags)}, not {options.method}; drop it.")
    shared["max_parents"] = options.max_parents
    if options.method == "mdlh" or options.method == "mdlh_pooled":
        cache = platformdirs.user_cache_path("mdlh") / "comp"
        return MDLH(**shared, pooled=options.method == "mdlh_pooled", cache_dir=cache, random_state=options.seed)
    return CriterionSearch(**shared, criterion=options.method)


def _command(paths: list[Path], options: DiscoverOptions, out: Path, name: str, changes: dict[str, Any]) -> str:
    """The command of this ``name`` on the user's own files and options, with these changes."""
    if name == "explain":
        return shlex.join(["mdlh", name, str(out)])
    given = options.model_dump(exclude_defaults=True, exclude={"jobs"}) | changes
    if name == "inspect":
        given = {key: value for key, value in given.items() if key in ReadOptions.model_fields}
    else:
        given |= {"out": out}
    if changes.get("method") == "mixture":
        given = {key: value for key, value in given.items() if key not in ("method", "max_parents")}
    words = ["mdlh", name, *map(str, paths)]
    for key, values in given.items():
        for value in values if isinstance(values, list) else [] if values is None else [values]:
            parts = [] if value is True else list(map(str, value if isinstance(value, tuple) else [value]))
            # argparse takes a value that begins with a dash for a flag.
            words += (
                [f"{_flag(key)}={parts[0]}"] if len(parts) == 1 and parts[0].startswith("-") else [_flag(key), *parts]
            )
    return shlex.join(words)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"

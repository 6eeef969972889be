"""What every estimator can do once it is fitted."""

import os
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
import pandas as pd

from mdlh.errors import InputError, NotFittedError, OutsideWindowError
from mdlh.model.prediction.scoring import mean_log_likelihood
from mdlh.reading.event_log import EventLog
from mdlh.reading.in_memory import EventsLike
from mdlh.results import futures, rows, tables
from mdlh.results.kernels import kernel_table
from mdlh.results.monitoring.changes import change_table
from mdlh.results.other_events import in_known_types, is_empty, read_like
from mdlh.results.result import Result
from mdlh.selection.threads import open_workers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RandomState = int | np.random.Generator | None
_READING = ("start_time", "time", "type", "group", "count", "until", "size", "links", "covariates")


class Text(str):
    """Text that a notebook shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


class Fitted:
    """Times and lengths are in the log's own kind: a length may be a number in its unit, "2h", or a timedelta."""

    _result: Result | None = None

    def score(self, events: EventsLike | None = None, end_time: Any = None, **reading: Any) -> float:
        """The mean log-likelihood of an event, in nats. Higher is better.

        Rates count in the log's unit of time (seconds, for dates). The events have no past before their own window.
        Cycles go on, a trend keeps its last level, and a group that the fit has not seen has the typical level.
        Events of a type that it has not seen are left out, with a `ModelWarning`. In a log of cases, the row that
        opens a case is taken as given.

        Parameters
        ----------
        events : as in `fit`, optional
            Other or later events; by default the fitted ones.
        end_time, **reading
            As in `fit`: ``start_time``, ``time``, ``type``, ``group``, ``count``, ``until``, ``size``, ``links`` and
            ``covariates``. What is left out is as it was in the fit.
        """
        model = result_of(self).found.model
        return mean_log_likelihood(
            model, model.read(in_known_types(result_of(self), self._read(events, end_time, reading))[0])
        )

    def explain(self, events: EventsLike | None = None, end_time: Any = None, **reading: Any) -> pd.DataFrame:
        """The likeliest cause of each event. The arguments are those of `score`.

        Returns
        -------
        DataFrame
            A row for each event in the order of the input, with its ``time``, ``type`` and any ``group``. ``cause`` is
            the position of the likeliest parent row, or -1 for the background, and ``probability`` the chance of that.
            ``root`` is the position of the row that began the cascade. Arrays count one after another. Events that
            follow the fitted log have it as their past, and a parent there is -1 too.
        """
        with open_workers(result_of(self).options.get("n_jobs")) as workers:
            return rows.explained(result_of(self), self._read(events, end_time, reading), workers)

    def chain(self, row: int, events: EventsLike | None = None, end_time: Any = None, **reading: Any) -> pd.DataFrame:
        """What led to the event at this position: its likeliest causes, from the root on.

        Each step has its ``time`` and ``type``, its ``delay`` after the step before, and the ``probability`` that this
        was its cause. A long run of one type's events is one step, whose length is in ``repeats``.
        """
        return rows.chain_table(self.explain(events, end_time, **reading), row)

    def check(
        self, events: EventsLike, end_time: Any = None, *, start_time: Any = None, **reading: Any
    ) -> pd.DataFrame:
        """Whether the stretch from ``start_time`` to ``end_time`` is unusual; by default, that of the events.

        Events before it are its past, and so is the fitted log if the stretch follows that. The other arguments are
        those of `score`.

        Returns
        -------
        DataFrame
            For each ``type``: the ``observed`` count, and that ``expected`` given the causes that occurred, which may
            ordinarily run from ``lower`` to ``upper``. The ``p_value`` is for its count, its densest burst and its
            longest silence together. If it is ``unusual``, ``what`` says how, and ``since`` and ``until`` say when.
        """
        from mdlh.results.monitoring.unusual import check_table

        result = result_of(self)
        # Groups with windows of their own, such as cases, keep them.
        limits = (start_time, end_time) if not np.ptp(result.log.starts) or is_empty(events) else (None, None)
        try:
            log = self._read(events, limits[1], reading | {"start_time": limits[0]})
        except OutsideWindowError:
            log = self._read(events, None, reading)
        start, end = result.log.clock.read_limit("start", start_time), result.log.clock.read_limit("end", end_time)
        start, end = log.start if start is None else start, log.end if end is None else end
        if end <= start:
            raise InputError("The stretch ends before it starts. Give an end_time after the start_time.")
        return check_table(result, log, start, end)

    def kernel(self, source: Hashable, target: Hashable) -> pd.DataFrame:
        """An edge's kernel: at each ``lag``, the ``value`` of one event's effects for a unit of time, with a 95% band
        from ``lower`` to ``upper``. Its integral is the kernel norm. Lags are in the log's unit: seconds, for dates."""
        result = result_of(self)
        return kernel_table(result, result.position_of(source), result.position_of(target))

    def goodness_of_fit(self) -> pd.DataFrame:
        """For each ``type``, the Kolmogorov–Smirnov test of its `residuals`, and whether it ``fits_badly``."""
        return rows.goodness_table(result_of(self))

    def simulate(self, duration: Any, random_state: RandomState = None, *, covariates: Any = None) -> pd.DataFrame:
        """A new log from the model, which `fit` takes as it is.

        It runs for the ``duration`` from the fitted log's start, with an empty past. Groups with windows of their own,
        such as cases, come as they came in the log, over and over. Sizes and ends are drawn from those of the fitted
        events of the same type. Drivers are those of the fit, or the ``covariates``.

        Raises
        ------
        InputError
            If the model is unstable, or the log would not fit into memory.
        """
        return futures.simulated_table(result_of(self), duration, covariates, np.random.default_rng(random_state))

    def forecast(
        self,
        horizon: Any,
        *,
        interval: float = 0.9,
        covariates: Any = None,
        n_runs: int | None = None,
        random_state: RandomState = 0,
    ) -> pd.DataFrame:
        """Each ``type``'s ``expected`` count within the ``horizon`` after the log's end, from ``lower`` to ``upper``.

        The interval allows for chance and for the doubt on the weights. A trend slows down. Drivers keep
        their last values, unless ``covariates`` has later rows. Groups with windows of their own, such as cases, keep
        arriving at their mean rate. By default, ``n_runs`` is as many simulations as take a few seconds.
        """
        rng = np.random.default_rng(random_state)
        return futures.forecast_table(result_of(self), horizon, covariates, interval, n_runs, rng)

    def what_if(
        self, without: Any, *, interval: float = 0.9, n_runs: int | None = None, random_state: RandomState = 0
    ) -> pd.DataFrame:
        """How each ``type``'s ``observed`` count would ``change``, from ``lower`` to ``upper``, over the fitted window.

        This takes the edges for real causes that stay as they are. All else stays as it was: the background, its
        loads, and what hidden causes bring.

        Parameters
        ----------
        without : list
            Types, (source, target) edges, and drivers, which then stay at 0.
        n_runs : int, optional
            The number of simulations. By default, as many as take a few seconds.
        """
        return futures.what_if_table(result_of(self), without, interval, n_runs, np.random.default_rng(random_state))

    def intensity(self, times: Any, group: Hashable | None = None) -> pd.DataFrame:
        """The rate of each type at these ``times``, given the events before them: a row for each time, a column for
        each type. It is that of one ``group``, or the sum of all. After the log's end, no further event is assumed."""
        return rows.intensity_table(result_of(self), times, group)

    def residuals(self) -> pd.DataFrame:
        """For each event, the ``residual``: how many events of its type the model expected since the last one.

        If the model is right, they are independent and exponential with mean 1.
        """
        return rows.residual_table(result_of(self))

    def summary(self) -> str:
        """What was found, how far to trust it, and what to do next, as the command prints it."""
        from mdlh.report.text import as_lines

        return Text("\n".join(as_lines(result_of(self))))

    def to_networkx(self) -> nx.DiGraph:
        """The graph, with the columns of ``edges_`` on its edges."""
        return tables.network_of(result_of(self))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the graph, on new axes or on ``ax``."""
        from matplotlib import pyplot

        from mdlh.report.figures import plot_graph

        return plot_graph(result_of(self), ax, pyplot.figure)

    def plot_pair(self, source: Hashable, target: Hashable, ax: "Axes | None" = None) -> "Axes":
        """Draw the target's events by lag from the source's, beside what is expected with and without the edge."""
        from mdlh.report.figures import plot_pair

        result = result_of(self)
        return plot_pair(result, result.position_of(source), result.position_of(target), ax)

    def plot_kernel(self, source: Hashable, target: Hashable, ax: "Axes | None" = None) -> "Axes":
        """Draw an edge's `kernel` with its band, on logarithmic axes where the lags span several orders."""
        from mdlh.report.figures import plot_kernel

        result = result_of(self)
        return plot_kernel(result, result.position_of(source), result.position_of(target), ax)

    def plot_residuals(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a QQ plot of each type's `residuals`."""
        from mdlh.report.figures import plot_residuals

        return plot_residuals(result_of(self), ax)

    def report(self, path: str | os.PathLike) -> None:
        """Write the page that `mdlh discover` writes, with the placebo if one was run."""
        from mdlh.report.page.data import write_report

        write_report(result_of(self), path)

    def _repr_html_(self) -> str | None:
        from mdlh.report.text import as_html

        return None if self._result is None else as_html(self._result)

    def _read(self, events: EventsLike | None, end_time: Any, reading: dict[str, Any]) -> EventLog:
        if unknown := [name for name in reading if name not in _READING]:
            raise InputError(f"There is no argument {unknown[0]!r}; use {', '.join(_READING)}.")
        result = result_of(self)
        if events is None:
            return result.log
        start, links, covariates = (reading.pop(name, None) for name in ("start_time", "links", "covariates"))
        return read_like(result, events, start, end_time, reading, links, covariates)


def compare(before: Fitted, after: Fitted) -> pd.DataFrame:
    """What changed between two fits, such as of two periods or conditions.

    Returns
    -------
    DataFrame
        For each edge of either fit, the clearest change first: its ``source`` and ``target``, its kernel norm
        ``before`` and ``after``, and a ``p_value`` that allows for the number of edges. The ``change`` is "appeared",
        "vanished", "stronger", "weaker", "slower", "faster" or "same". An edge that one fit merely missed is "same".
        ``delay_before`` and ``delay_after`` are NaN where a fit lacks the edge.
    """
    if not isinstance(before, Fitted) or not isinstance(after, Fitted):
        raise InputError("compare takes two fitted models. Fit each log first, or open saved ones with mdlh.load.")
    return change_table(result_of(before), result_of(after))


def result_of(estimator: Fitted) -> Result:
    if estimator._result is None:
        raise NotFittedError(f"This {type(estimator).__name__} is not fitted yet. Call fit first.")
    return estimator._result

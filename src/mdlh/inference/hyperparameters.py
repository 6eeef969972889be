"""The numbers that the default method's search shares. docs/hyperparameters.md is generated from here.

`Hyperparameters` change the answer. The `Budget` should only change how long it takes.
"""

import math

from pydantic import Field

from mdlh.validation import Strict


class Hyperparameters(Strict):
    rare_term_probability: float = Field(
        0.05, description="The prior probability of a special term, such as a pause, a second kernel or a driver."
    )
    shared_kernel_probability: float = Field(
        0.7, description="The prior probability that one exponential serves all pairs, as in the paper's model."
    )
    unlike_share: float = Field(0.1, description="The share of pairs whose kernel may be unlike all the others'.")
    load_penalty: float = Field(
        12.0,
        description="The nats that a quick load must gain: what two edges cost, since it looks like many weak ones.",
    )
    timer_penalty: float = Field(
        12.0, description="The nats that a timer must gain. Each pair of events counts twice in that, and so does luck."
    )
    dip_penalty: float = Field(6.0, description="The nats that a dip must gain if it is not reported as an edge.")
    least_answered_share: float = Field(
        0.2, description="How often a single-offspring cause must have its effect. Otherwise other events answer it."
    )
    next_row_lift: float = Field(
        1.5,
        description="By what factor a cause that lasts until the next row must raise the odds of its target. "
        "Every row follows some other, so such causes could stand in for the background.",
    )

    @property
    def rare_term_penalty(self) -> float:
        return -math.log(self.rare_term_probability)


class Budget(Strict):
    rounds: int = Field(6, description="Rounds of the search for one target. Nearly all are settled after three.")
    exact_evaluations: int = Field(16, description="The sources whose exact likelihood a round computes.")
    patience: int = Field(4, description="A round ends after so many sources in a row that do not pay.")
    listed_sources: int = Field(
        24, description="The sources, besides its parents, that a target brings to the sampler."
    )
    stale_per_event: float = Field(
        0.02,
        description="A screen serves until the fit has moved by so many nats an event: a fifth of a standard error.",
    )
    stale_per_type: float = Field(
        0.4, description="Or by so many nats a type, since among few types a screen is cheap."
    )
    kernel_evaluations: float = Field(
        1e6, description="Beyond so many kernels times events, a source's kernels are first ranked on a sample."
    )
    screened_causes: int = Field(2_000_000, description="The single-offspring causes that all pairs screen together.")
    sampled_values: float = Field(
        1e6, description="Beyond so many sources times events, the sampler gets fewer sources and rounds."
    )
    rows_at_once: int = Field(32_768, description="The rows that a screen holds at a time, to fit a processor's cache.")

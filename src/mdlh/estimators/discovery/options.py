"""The options of `mdlh discover`, which are also the keys of a `datasets:` entry."""

from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from mdlh.reading.options import ReadOptions


class DiscoverOptions(ReadOptions):
    method: Literal["mixture", "mdlh", "mdlh_pooled", "aic", "bic", "hq", "mmlh"] = Field(
        "mixture", description="How edges are chosen."
    )
    background: Literal["auto", "constant"] = Field(
        "auto", description="For mixture: whether cycles, trends, unequal groups and loads are allowed for."
    )
    kernels: Literal["auto", "exponential"] = Field(
        "auto", description="For mixture: whether delays may have any shape. A given decay means exponential."
    )
    max_delay: str | None = Field(
        None, description="For mixture: the longest delay, in the unit of the times or like 10min. Default: learned."
    )
    inhibition: bool = Field(False, description="For mixture: also find edges that lower a rate, with negative norms.")
    tie_order: Literal["auto", "rows", "learned"] = Field(
        "auto",
        description="For mixture: whether events of one timestamp follow their rows, or a learned order of types.",
    )
    decay: PositiveFloat | None = Field(
        None, description="The kernels' decay for each unit of time (second, for dates). Default: estimated."
    )
    require: list[tuple[str, str]] = Field([], description="An edge that the graph must have.")
    forbid: list[tuple[str, str]] = Field([], description="An edge that the graph must not have.")
    max_parents: NonNegativeInt | None = Field(None, description="A bound on other parents; not for mixture.")
    placebo: bool = Field(
        False, description="Fit again with the types shifted against each other, and count the edges that appear."
    )
    rule: Literal["median", "f1"] = Field(
        "median", description="For mixture: edges with probability over 0.5, or those of best expected F1."
    )
    rounds: PositiveInt | None = Field(None, description="For mixture: rounds in a stage. Default: 40 to 300.")
    seed: NonNegativeInt = Field(0, description="The seed of the sampler, or of COMP.")
    jobs: PositiveInt | None = Field(None, description="Threads, which change no result. Default: all cores allowed.")

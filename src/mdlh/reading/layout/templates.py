"""Free messages as templates, by Drain (He, Zhu, Zheng and Lyu, 2017)."""

from typing import NamedTuple

import pandas as pd

from mdlh.errors import InputError

# Words with a digit are addresses, counts and names of things, which differ from one message to the next. Drain never
# counts its own blank as agreeing, so they get another mark until it is done.
_VARIABLE, _MARK, _BLANK = r"\S*[0-9]\S*", "<0>", "<*>"
# Two messages share a template if this share of their words agree. Drain's own default of 0.4 joins too many.
_ALIKE = 0.6
# A word tells types apart, as "up" and "down" do, if it takes so few values that occur so often on average.
_FEW_VALUES, _RECURRING = 4, 2
_LONGEST_MESSAGE = 1000


class Template(NamedTuple):
    template: str
    events: int
    example: str


def templates_of(messages: pd.Series, notes: list[str]) -> tuple[pd.Series, tuple[Template, ...]]:
    """Each message's template, and all templates, the commonest first."""
    try:
        from drain3.drain import Drain
    except ImportError:
        raise InputError("--templates needs Drain3. Install it with: pip install drain3") from None
    masked = messages.astype(str).str.slice(0, _LONGEST_MESSAGE).str.replace(_VARIABLE, _MARK, regex=True)
    counts, miner = masked.value_counts(sort=False), Drain(sim_th=_ALIKE, param_str=_BLANK)
    clusters = [miner.add_log_message(message)[0].cluster_id for message in counts.index]
    by_message: dict[str, str] = {}
    for _, members in counts.groupby(clusters):
        by_message |= _told_apart(members)
    templates = masked.map(by_message)

    found = messages.astype(str).groupby(templates).agg(["size", "first"]).sort_values("size", ascending=False)
    notes.append(f"{messages.nunique():,} different messages were grouped into {len(found):,} templates.")
    return templates, tuple(Template(text, int(size), example) for text, size, example in found.itertuples())


def _told_apart(counts: pd.Series) -> dict[str, str]:
    """The templates of one cluster's messages, which have equally many words. ``counts`` is indexed by message."""
    words = pd.DataFrame([message.split() for message in counts.index], counts.index)
    for place, n_values in words.nunique().items():
        if n_values > max(min(_FEW_VALUES, counts.sum() / _RECURRING), 1):
            words[place] = _BLANK
    return {message: " ".join(row).replace(_MARK, _BLANK) for message, *row in words.itertuples()}

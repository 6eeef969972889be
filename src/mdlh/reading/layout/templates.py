"""Free messages as templates, by Drain (He, Zhu, Zheng and Lyu, 2017)."""

import pandas as pd

from mdlh.errors import InputError

# Words with a digit are addresses, counts and names of things, which differ from one message to the next.
_VARIABLE, _BLANK = r"\S*[0-9]\S*", "<*>"
# Two messages share a template if this share of their words agree. Drain's own default of 0.4 joins too many.
_ALIKE = 0.6
_LONGEST_MESSAGE = 1000


def templates_of(messages: pd.Series, notes: list[str]) -> pd.Series:
    try:
        from drain3.drain import Drain
    except ImportError:
        raise InputError("--templates needs Drain3. Install it with: pip install drain3") from None
    masked = messages.astype(str).str.slice(0, _LONGEST_MESSAGE).str.replace(_VARIABLE, _BLANK, regex=True)
    codes, distinct = pd.factorize(masked)
    miner = Drain(sim_th=_ALIKE, param_str=_BLANK)
    # A template grows more general as messages join it, so all are added before any is read.
    clusters = [miner.add_log_message(message)[0] for message in distinct]
    templates = pd.Series([cluster.get_template() for cluster in clusters]).iloc[codes].set_axis(messages.index)
    notes.append(f"{messages.nunique():,} different messages were grouped into {templates.nunique():,} templates.")
    return templates

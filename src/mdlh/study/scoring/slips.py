"""Signs that a method scores badly for a slip or a convention, and not for its merits."""

import pandas as pd

from mdlh.study.scoring.tuning import HEADLINE

# Points of F1 off the diagonal by which a transpose must be better.
_FAR_BETTER = 15


def likely_slips(tuned: pd.DataFrame) -> list[str]:
    """A sentence for each, from the scores of each replicate."""
    remarks = []
    for method, fits in tuned[tuned["tuning"].isin(HEADLINE)].groupby("method", sort=False):
        straight, transposed = fits["f1_off_diagonal"].mean(), fits["f1_transposed"].mean()
        if transposed > straight + _FAR_BETTER:
            remarks.append(
                f"Off the diagonal, {method} scores {straight:.1f} and its transpose {transposed:.1f}: "
                "does it give [source, target], where [target, source] is wanted?"
            )
        if fits["self_loops"].sum() == 0 < fits["true_self_loops"].sum() and fits["recall"].any():
            by_setting = fits.groupby("setting", sort=False)["f1_off_diagonal"].mean()
            scores = ", ".join(f"{score:.1f} in {setting}" for setting, score in by_setting.items())
            remarks.append(
                f"{method} never reports a self-loop, which costs it here; off the diagonal it scores {scores}."
            )
    return remarks

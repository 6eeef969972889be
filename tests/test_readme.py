"""The README's figures against the published runs."""

import pandas as pd
import pytest
from support import ROOT

README = " ".join((ROOT / "README.md").read_text().replace("**", "").split())
DEFAULT = "mixture_default"


def published(run, table):
    return pd.read_csv(ROOT / "results/reference" / run / "tables" / f"{table}.csv")


@pytest.mark.parametrize(
    ("label", "method"),
    [("MDLH, here", "mdlh"), ("AIC", "aic"), ("BIC", "bic"), ("paper's model", "mixture"), ("generator", "ceiling")],
)
def test_the_papers_table(label, method):
    f1 = published(".", "scores").query("method == @method").set_index("setting")["f1"]
    assert (
        f"{label} | {f1.filter(like='p7').mean():.1f} | {f1.filter(like='p20').mean():.1f} | {f1.mean():.1f} |"
        in README
    )


def test_the_distance_from_the_paper():
    row = published(".", "table1").set_index("method").loc["mdlh"]
    distance = max(abs(row[name] - row[name.removesuffix("_paper")]) for name in row.index if name.endswith("0_paper"))
    assert f"within {distance:.1f} points" in README


def test_the_figures_on_random_logs():
    rows = published("random", "random").query("half == 'published' and part == 'all logs'").set_index("method")
    ours = rows.loc[DEFAULT]
    assert f"on those {ours['logs']}:" in README
    assert f"mean F1 is {ours['f1']:.0f}, against {rows['f1']['correlogram']:.0f} for a correlogram" in README
    assert f"on {ours['surely_wrong']:.0f}% of the logs it is sure of a wrong answer" in README
    assert f"{ours['strong_true']:.1f}% of the edges that it grades as strong" in README


def test_the_figures_on_real_logs():
    rows = published("public", "overall").query("scope == 'real'").set_index("method")
    ours, best = rows.loc[DEFAULT], rows["f1"][~rows.index.str.startswith("mixture")].max()
    assert f"the {ours['settings']} real logs its mean F1 is {ours['f1']:.0f}, against {best:.0f} for" in README
    assert f"{100 - ours['sure_true']:.0f}% of its edges with a probability over 0.95 are false" in README


def test_the_figures_on_the_real_logs_that_guided_nothing():
    blind = ["microwave-24", "microwave-25"]
    f1 = published("public", "scores").query("method == @DEFAULT").set_index("setting")["f1"][blind]
    counts = published("public", "answers").set_index("dataset").loc[blind]
    assert f"it scores {f1.iloc[0]:.0f} and {f1.iloc[1]:.0f}," in README
    assert f"{counts['strong_true'].sum()} of its {counts['strong'].sum()} strong edges are true" in README

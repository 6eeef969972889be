"""The results table, its statistics and metrics, and results that know what they were made from."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from running import Project
from scipy import stats

from mdlh import InputError
from mdlh.cli import main
from mdlh.study.config import with_suite
from mdlh.study.planning.layout import layout
from mdlh.study.planning.plan import Plan
from mdlh.study.scoring.comparison import Comparison
from mdlh.study.scoring.scores import auroc, hamming_distance, precision_by_recall
from mdlh.study.scoring.statistics import Ranks, half_width, holm

ROOT = Path(__file__).parents[2]
METHODS = {"bic": {"label": r"[B] 50% & $\alpha_1$ <x>"}, "aic": {"label": "$5 or $9"}, "random": None}


def plan(n_settings=1, **changes):
    settings = {f"s{k}": {"n_types": 3, "horizon": 50, "label": f"$T_{{{k}}}$"} for k in range(n_settings)}
    return Plan({"settings": settings, "methods": METHODS} | changes)


def comparison(n_settings=1, **changes):
    noise = np.random.default_rng(0).normal(size=(3, 10))
    f1 = {"bic": 80 + noise[0], "aic": 79.9 + noise[1] - noise[1].mean() + noise[0].mean(), "random": 40 + noise[2]}
    fits = [
        pd.DataFrame({"setting": f"s{k}", "method": name, "replicate": range(10), "f1": values, "shd": values})
        for k in range(n_settings)
        for name, values in f1.items()
    ]
    return Comparison(pd.concat(fits).assign(tuning="none", params="{}"), layout(plan(n_settings, **changes)))


def test_intervals_holm_and_ranks_agree_with_the_books():
    values = pd.Series(np.random.default_rng(0).normal(size=10))
    assert values.mean() + half_width(values) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval().high)
    assert holm(pd.Series([0.04, 0.01, np.nan, 0.03])).tolist() == pytest.approx(
        [0.06, 0.03, np.nan, 0.06], nan_ok=True
    )
    scores = pd.DataFrame(np.random.default_rng(0).integers(5, size=(14, 4)))
    assert Ranks.of(scores).p_value == pytest.approx(stats.friedmanchisquare(*scores.T.to_numpy()).pvalue)
    # Demšar's own example has four methods on 14 data sets.
    assert Ranks.of(scores).critical == pytest.approx(1.25, abs=0.005)


def test_auroc_precision_and_shd_agree_with_naive_counts():
    rng, cross = np.random.default_rng(0), ~np.eye(6, dtype=bool)
    ranks, truth = rng.integers(5, size=(6, 6)).astype(float), rng.random((6, 6)) < 0.4
    wins = np.sign(ranks[cross & truth][:, None] - ranks[cross & ~truth]) / 2 + 0.5
    assert auroc(ranks, truth) == pytest.approx(100 * wins.mean())
    kept = [cross & (ranks >= threshold) for threshold in range(5)]
    half = max(truth[each].mean() for each in kept if 2 * truth[each].sum() >= truth[cross].sum())
    assert precision_by_recall(ranks, truth)[9] == pytest.approx(100 * half)
    assert hamming_distance(np.eye(6, k=1), np.eye(6, k=-1), cross) == 10


def test_the_best_and_those_as_good_are_marked():
    table = comparison()
    marks = table.frame.set_index("method")[["best", "as_good"]].to_dict("list")
    assert marks == {"best": [True, False, False], "as_good": [False, True, False]}
    assert r"$\alpha_1$" in table.latex()
    assert r"\$5 or \$9" in table.latex()
    assert "MDLH" not in table.markdown()
    assert comparison(headline="shd").frame.set_index("method")["best"]["random"]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("n_settings", [1, 6, 70])
def test_the_table_compiles_and_fits_the_page(tmp_path, n_settings):
    opening = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{opening}\n{comparison(n_settings).latex()}\\end{{document}}\n")
    run = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert "Overfull" not in run.stdout
    assert "too large" not in run.stdout


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reference": "bik"}, "reference: 'bik' is no method"),
        ({"headline": "f2"}, "no metric 'f2'"),
        ({"metrics": {"mine": "own.py:broken"}}, "metrics.mine: .*ZeroDivisionError"),
        ({"metrics": ["own.py:nothing"]}, "metrics.nothing: .*gave nan"),
        ({"metrics": {"f1": "own.py:nothing"}}, "has this name already"),
        ({"methods": {"bic": {"label": r"$\input{x}$"}}}, "is no formula"),
    ],
)
def test_a_wrong_comparison_is_refused_before_any_job(tmp_path, monkeypatch, changes, message):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text("def broken(truth):\n    return 1 / 0\n\ndef nothing(graph):\n    return float('nan')\n")
    with pytest.raises(InputError, match=message):
        plan(**changes)


@pytest.mark.parametrize(("suite", "n_cases"), [("paper", 6), ("random", 18), ("public", 21)])
def test_one_line_gives_a_standard_suite(suite, n_cases):
    assert len(Plan(with_suite({"suite": suite, "methods": {"random": None}}, ROOT)).cases) == n_cases


@pytest.mark.slow
def test_a_copied_study_knows_what_is_stale_and_can_be_verified(tmp_path, capsys):
    methods = {"mine": {"file": "my_method.py", "params": {"lag": [0.5, 1]}}, "bic": None}
    config = {"methods": methods, "g7": None, "reference": "mine", "metrics": ["own.py:size"], "headline": "size"}
    first = Project(tmp_path / "first", **config)
    (first.folder / "own.py").write_text("def size(graph):\n    return graph.sum()\n")
    first.run()
    assert (pd.read_csv(first.results / "tables/comparison.csv")["metric"] == "size").all()
    assert set(pd.read_csv(first.results / "tables/paired.csv")["method"]) == {"bic"}

    shutil.copytree(
        first.folder, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"), copy_function=shutil.copy
    )
    copy = Project(tmp_path / "copy", **config)
    assert main(["verify", str(copy.results), "--rerun", "3"]) == 0
    assert "Nothing to be done" in copy.run("--dry-run")
    regridded = copy.planned(methods=methods | {"mine": {"file": "my_method.py", "params": {"lag": [2]}}})
    assert {job.split()[1] for job in regridded} == {"mine"}

    method = copy.folder / "my_method.py"
    method.write_text(method.read_text().replace("return norms", "return 0 * norms"))
    assert main(["verify", str(copy.results)]) == 1
    assert "The code of mine has changed" in capsys.readouterr().out
    copy.run()
    assert pd.read_csv(copy.results / "tables/scores.csv").groupby("method")["f1"].max()["mine"] == 0
    (copy.results / "tables/scores.csv").write_text("better")
    assert main(["verify", str(copy.results)]) == 1
    assert "tables/scores.csv has changed" in capsys.readouterr().out

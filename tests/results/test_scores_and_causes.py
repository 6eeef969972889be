"""`score`, `explain`, `intensity` and `residuals`, against independent sums and against tick."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import a_triggers_b, frame_of, naive_nll

import mdlh
from mdlh import MDLH, InputError, MixtureMDL, ModelWarning, NotFittedError
from mdlh.cli.example import messy_example_log
from mdlh.hawkes.cascades import Offspring, with_offspring
from mdlh.methods._tick import missing_tick, tick_hawkes

PLAIN = {"background": "constant", "kernels": "exponential", "n_rounds": 40}


@pytest.fixture(scope="module")
def plain():
    return MixtureMDL(4.0, **PLAIN).fit(a_triggers_b(500.0), 500)


@pytest.fixture(scope="module")
def shop():
    frame = messy_example_log().query("type in ('login', 'order')").rename(columns={"time": "when", "type": "what"})
    frame = frame.assign(when=pd.to_datetime(frame["when"]).dt.tz_localize("Asia/Tokyo")).reset_index(drop=True)
    return frame, MixtureMDL(max_delay="2h", n_rounds=40).fit(frame[:3000], time="when", type="what")


def weights_of(model):
    return np.column_stack([model.baseline_, model.kernel_norms_])


@pytest.mark.parametrize("estimator", [MixtureMDL(4.0, **PLAIN), MDLH(4.0, n_draws=20)], ids=["mixture", "mdlh"])
def test_the_papers_score_is_the_naive_sum_on_other_events(estimator):
    model, other = estimator.fit(a_triggers_b(300.0), 300), a_triggers_b(60.0, seed=1)
    naive = sum(naive_nll(other, 70, np.full(3, 4.0), target, row) for target, row in enumerate(weights_of(model)))
    assert model.score(other, 70) == pytest.approx(-naive / sum(map(len, other)), rel=1e-9)


@pytest.mark.skipif(bool(missing_tick()), reason="tick is not installed")
def test_the_papers_score_is_ticks(plain):
    other = a_triggers_b(200.0, seed=1)
    theirs = (
        tick_hawkes().HawkesExpKern(4.0, gofit="likelihood").score(other, 200.0, plain.baseline_, plain.kernel_norms_)
    )
    # tick measures against a Poisson process of rate 1 for each type.
    assert plain.score(other, 200) == pytest.approx(theirs - 3 * 200 / sum(map(len, other)), rel=1e-8)


def test_causes_and_intensities_are_the_naive_ones_in_the_order_of_the_input(plain):
    frame = frame_of(a_triggers_b(80.0, seed=2), [0, 1, 2]).sample(frac=1, random_state=0)
    times, types = frame["time"].to_numpy(), frame["type"].to_numpy()
    lags = times[:, None] - times
    parts = plain.kernel_norms_[np.ix_(types, types)] * 4 * np.exp(-4 * np.abs(lags)) * (lags > 0)
    parts = np.column_stack([plain.baseline_[types], parts])
    found = plain.explain(frame)
    assert found["cause"].tolist() == (parts.argmax(axis=1) - 1).tolist()
    assert found["probability"].to_numpy() == pytest.approx(parts.max(axis=1) / parts.sum(axis=1))
    assert found["root"].tolist() == np.where(found["cause"] < 0, np.arange(len(found)), found["cause"]).tolist()

    sources, moments = a_triggers_b(500.0)[0], np.array([321.5, 12.25, 600.0])
    excited = [4 * np.exp(-4 * (moment - sources[sources < moment])).sum() for moment in moments]
    wanted = plain.baseline_ + np.outer(excited, plain.kernel_norms_[:, 0])
    assert plain.intensity(moments).to_numpy() == pytest.approx(wanted)


def test_explain_finds_the_true_causes_and_its_probabilities_hold():
    rng, norms = np.random.default_rng(0), np.diag([0.9, 0.7], -1)
    true = with_offspring(rng, rng.uniform(0, 1e5, 3000), rng.integers(3, size=3000), Offspring(norms, 1.0, 10.0), 1e5)
    found = MixtureMDL(n_rounds=40).fit(pd.DataFrame({"time": true.times, "type": true.types})).explain()
    is_right = found["cause"] == true.parents
    assert is_right.mean() > 0.85
    assert is_right.mean() == pytest.approx(found["probability"].mean(), abs=0.02)
    assert (found["root"] == true.roots).mean() > 0.8


def test_later_events_keep_the_fits_columns_cycles_and_zone(shop):
    frame, model = shop
    later, at_night = frame[3000:], frame[3000:].assign(when=frame["when"] + pd.Timedelta(hours=12))
    assert model.score(later) > model.score(at_night) + 0.5
    assert model.score(later.assign(when=later["when"].dt.tz_convert("UTC"))) == pytest.approx(model.score(later))
    assert model.explain(later)["time"].tolist() == later["when"].tolist()
    noon, night = model.intensity(["2025-06-10 12:00", "2025-06-10 02:00"])["login"]
    assert noon == pytest.approx(10 * night, rel=0.4)
    assert stats.kstest(model.residuals()["residual"], "expon").pvalue > 0.01


def test_an_unseen_type_is_left_out_with_a_warning(shop):
    frame, model = shop
    mixed = frame[3000:3200].assign(what=lambda rows: rows["what"].mask(rows.index % 10 == 5, "refund"))
    with pytest.warns(ModelWarning, match="refund, so 20 event"):
        assert model.score(mixed) == pytest.approx(model.score(mixed.query("what != 'refund'")))
    with pytest.warns(ModelWarning):
        assert model.explain(mixed)["probability"].isna().tolist() == (mixed["what"] == "refund").tolist()


def test_a_groups_level_goes_by_its_name_and_an_unseen_one_is_typical():
    rng = np.random.default_rng(0)
    sites = np.repeat(["quiet", "usual", "busy"], [100, 1000, 2000])
    frame = pd.DataFrame({"time": rng.uniform(0, 1000, len(sites)), "type": "alarm", "site": sites})
    model, quiet = MixtureMDL(n_rounds=40).fit(frame, group="site"), frame[:100]
    scores = [model.score(quiet.assign(site=name)) for name in ("quiet", "new", "busy")]
    assert scores[0] == pytest.approx(np.log(0.1) - 1, abs=0.05)
    assert scores == sorted(scores, reverse=True)
    assert model.intensity([500.0], group="busy").iloc[0, 0] == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: model.what_if(["refund"]), "no type 'refund'"),
        (lambda model: model.what_if([("order", "login")]), "is no edge"),
        (lambda model: model.plot_pair("login", "refund"), "no type 'refund'"),
        (lambda model: model.forecast("soon"), "horizon is 'soon'"),
        (lambda model: model.forecast("1d", interval=90), "interval is 90"),
        (lambda model: model.simulate(-1), "duration is -1"),
        (lambda model: model.simulate("1e9d"), "memory"),
        (lambda model: model.intensity(["1999-01-01"]), "before the log"),
        (lambda model: model.score(pd.DataFrame({"when": [1.0, 2.0], "what": "login"})), "one kind of time"),
        (lambda model: model.score({"refund": [1.0, 2.0]}), "knows none of the types"),
        (lambda model: model.score([[1.0]], colour="red"), "no argument 'colour'"),
    ],
)
def test_a_bad_call_names_its_cause(shop, call, message):
    with pytest.raises(InputError, match=message):
        call(shop[1])


def test_a_call_before_fit_says_so(tmp_path):
    model = MixtureMDL()
    for name in ("score", "explain", "residuals", "placebo", "summary", "to_networkx", "plot"):
        with pytest.raises(NotFittedError, match="Call fit first"):
            getattr(model, name)()
    for name in ("simulate", "forecast", "what_if", "intensity", "report", "save"):
        with pytest.raises(NotFittedError):
            getattr(model, name)(tmp_path / "x")


def test_a_fit_shows_itself(shop, tmp_path):
    model = shop[1]
    assert "Verdict: good" in repr(model.summary())
    assert "<td>login" in model._repr_html_()
    assert model.to_networkx().edges["login", "order"]["grade"] == "strong"
    assert model.pairs_.query("chosen")[["source", "target"]].to_numpy().tolist() == [["login", "order"]]
    assert {"login", "order"} <= {text.get_text() for text in model.plot().texts}
    assert model.plot_pair("order", "login").get_title() == "order → login: no edge"
    model.report(tmp_path / "page.html")
    assert "model.explain()" in (tmp_path / "page.html").read_text()


def test_read_events_gives_what_the_command_fits(tmp_path):
    frame = frame_of(a_triggers_b(300.0), list("abc")).round(2)
    frame = frame.assign(site=np.arange(len(frame)) % 2, time=frame["time"].astype(str).str.replace(".", ","))
    frame.to_csv(tmp_path / "log.csv", sep=";", index=False)
    (tmp_path / "links.csv").write_text("0,1\n")
    events = mdlh.read_events(tmp_path / "log.csv", group="site", links=tmp_path / "links.csv", end=400)
    assert list(events) == ["time", "type", "group"]
    assert events["type"].tolist() == frame["type"].tolist()
    fitted = MixtureMDL(n_rounds=20).fit(events)._result.log
    assert (fitted.end, fitted.events.links.tolist(), fitted.events.groups) == (400, [[0, 1]], ("0", "1"))


def test_a_cause_that_goes_unanswered_for_once_costs_a_few_nats():
    # The delays' rate rises without limit towards 1, so the best kernel peaks where no cause is alive.
    rng = np.random.default_rng(0)
    causes, delays = 10.0 * np.arange(400) + rng.uniform(0, 5, 400), np.sqrt(rng.random(400))

    def calls(n_unanswered):
        return [causes, (causes + delays)[n_unanswered:]]

    model = MixtureMDL(n_rounds=20).fit(calls(0), 4000)
    assert 800 * (model.score(calls(0), 4000) - model.score(calls(1), 4000)) < 20

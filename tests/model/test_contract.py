"""Every kind of term through all that a model does, and a new kind by the recipe of docs/architecture.md."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import mdlh
from mdlh.estimators.fitted import result_of
from mdlh.inference.search.equations import Candidate
from mdlh.inference.search.survey import FAMILIES
from mdlh.model.prediction.futures import simulated
from mdlh.model.terms.base import TAGGED, Offspring
from mdlh.model.terms.responses import Kernel, Response
from mdlh.model.terms.triggers import Trigger, row_impulses

SAVED = sorted(Path(__file__).parents[1].glob("io/format_[4-7]/*.npz"))
MODELS = [path for path in SAVED if b"a fitted model" in np.load(path)["header"].tobytes()[:40]]


def assert_keeps_the_contract(fitted, folder):
    """In a simulated log, each term is credited with the events that it is expected to bring."""
    result = result_of(fitted)
    model, span = result.found.model, result.log.end - result.log.start
    log = model.read(simulated(model, result.log.events, span, np.random.default_rng(0)))
    for target, equation in enumerate(model.equations):
        intensity = model.intensity(log, target)
        parts = intensity.weights[:, None] * np.array([rate.at_events() for rate in intensity.rates])
        credited = (parts / np.maximum(parts.sum(axis=0), 1e-300)).sum(axis=1)
        for term, observed, expected in zip(equation.terms, credited, intensity.caused, strict=True):
            # A case ends by a chance of its own, which the terms do not know.
            if not result.as_modelled().has_cases and not term.opens_groups:
                assert abs(observed - expected) <= 4.5 * np.sqrt(expected + 1), term
            assert term.describe() != ""
    causes = fitted.explain()
    assert causes["probability"].between(0, 1).all()
    fitted.save(folder / "again.npz")
    again = mdlh.load(folder / "again.npz")
    assert (again.score(), again.explain()["cause"].tolist()) == (fitted.score(), causes["cause"].tolist())


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_saved_model_keeps_the_contract(path, tmp_path):
    assert_keeps_the_contract(mdlh.load(path), tmp_path)


def test_the_saved_models_have_every_registered_term():
    terms = [term for path in MODELS for _, term in result_of(mdlh.load(path)).found.model.terms]
    seen = {term.tag for term in terms} | {term.trigger.tag for term in terms if isinstance(term, Response)}
    assert set(TAGGED) == seen


@dataclass(frozen=True)
class AnyEvent(Trigger):
    """The recipe's trigger: every event of the log, whatever its type."""

    n_types: int
    tag = "any event"

    def describe(self):
        return "an echo of every event"

    def impulses(self, log, target):
        return row_impulses(log, np.arange(len(log.rows.ticks)), target, "lasting")

    def offspring(self, target, lags, cumulative):
        return [Offspring(range(self.n_types), lags, cumulative)]


# Only its own test is to know the tag.
del TAGGED[AnyEvent.tag]


class Echoes:
    @classmethod
    def of(cls, equation):
        return cls()

    def propose(self, equation):
        term = Response(AnyEvent(equation.log.timeline.n_types), Kernel(np.array([10.0, 11.0]), np.ones(1)))
        if all(column.term.kind != AnyEvent.tag for column in equation.fit.columns):
            yield Candidate([equation.column(term, equation.hyperparameters.rare_term_penalty)])


def test_a_new_term_needs_only_its_file_and_a_line_in_the_list(monkeypatch, tmp_path):
    rng = np.random.default_rng(0)
    trains = list(rng.uniform(0, 1e5, (3, 600)))
    causes = np.concatenate(trains)
    while len(causes := causes[rng.random(len(causes)) < 0.3]):
        causes = causes + rng.uniform(10, 11, len(causes))
        trains[0] = np.append(trains[0], causes)
    monkeypatch.setitem(TAGGED, AnyEvent.tag, AnyEvent)
    families = {"echoes": (Echoes, "background")} | FAMILIES
    monkeypatch.setattr("mdlh.inference.search.survey.FAMILIES", families)
    fitted = mdlh.MixtureMDL(n_rounds=20).fit(trains)
    assert "an echo of every event" in fitted.parts_
    assert not fitted.graph_.any()
    assert_keeps_the_contract(fitted, tmp_path)

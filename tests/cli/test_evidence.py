"""The report's counts against naive sums, and its expectations against the process that made the log."""

import numpy as np
import pytest
from support import a_excites_b_inhibits_c, a_triggers_b, write_log

from mdlh.cli.example import messy_example_log
from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.estimators.discovery.run import discover
from mdlh.inference.checks.correlograms import N_BINS


def evidence_of(folder, arrays, **options):
    write_log(folder / "log.csv", arrays, ["A", "B", "C"])
    return discover([folder / "log.csv"], DiscoverOptions(**options), folder).content.evidence


def by_lag(targets, sources, width):
    return np.histogram(targets[:, None] - sources, width * np.arange(-N_BINS, N_BINS + 1))[0]


@pytest.mark.parametrize("method", ["mixture", "bic"])
def test_an_edge_explains_the_excess_after_its_source(tmp_path, method):
    a, b, c = a_triggers_b()
    evidence = evidence_of(tmp_path, [a, b, c], method=method)
    found, tick = evidence.correlograms, evidence.correlograms.timeline.tick
    place = found.pairs.index((1, 0))
    (observed, with_edge, without), width = found.close[place], found.widths[place] * tick
    assert observed.tolist() == by_lag(b, a, width).tolist()
    assert found.table[0, 2, 1].tolist() == by_lag(c, b, found.width * tick)[N_BINS:].tolist()
    flat = len(a) * len(b) / 2000 * width
    excess = np.append(np.zeros(N_BINS), -0.6 * len(a) * np.diff(np.exp(-4 * width * np.arange(N_BINS + 1))))
    assert with_edge == pytest.approx(flat + excess, rel=0.15)
    assert without == pytest.approx(np.full(2 * N_BINS, flat), rel=0.07)
    assert evidence.rates[1].shares == pytest.approx([0.5, 0, 0.5], abs=0.05)
    assert evidence.rates[1].over_time[:3].sum(axis=0).mean() == pytest.approx(len(b) / 2000, rel=0.01)


def test_without_an_inhibiting_edge_the_model_misses_the_dip(tmp_path):
    found = evidence_of(tmp_path, a_excites_b_inhibits_c().by_type(), inhibition=True).correlograms
    observed, with_edge, without = found.close[found.pairs.index((2, 1)), :, N_BINS : N_BINS + 3].sum(axis=1)
    assert with_edge == pytest.approx(observed, abs=3 * np.sqrt(observed))
    assert without > 3 * observed


def test_a_types_cycle_has_its_office_hours(tmp_path):
    messy_example_log().query("type in ('email', 'login')").to_csv(tmp_path / "log.csv", index=False)
    cycles = discover([tmp_path / "log.csv"], DiscoverOptions(), tmp_path).content.evidence.rates[0].cycles
    background = cycles[max(cycles)][0]
    assert max(cycles) == pytest.approx(7 * 86400)
    assert (background > background.max() / 3).mean() == pytest.approx(50 / 168, abs=0.07)


def test_the_table_of_a_large_log_counts_its_first_events(tmp_path):
    a, b, c = (np.sort(np.random.default_rng(n).uniform(0, 2000, n)) for n in (396_000, 2001, 2000))
    times = np.sort(np.concatenate([a, b, c]))
    found = evidence_of(tmp_path, [a, b, c], method="bic", decay=1).correlograms
    counted = by_lag(c[c < times[int(found.table_share * len(times))]], b, found.width * found.timeline.tick)[N_BINS:]
    assert found.table_share == pytest.approx(0.5, abs=0.01) and found.table[0, 2, 1].tolist() == counted.tolist()
    assert found.table[1, 2, 1].sum() == pytest.approx(counted.sum(), rel=0.15)

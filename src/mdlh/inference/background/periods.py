"""Periods at which counts may repeat. A log's unit is often unknown, so they are looked for in the data."""

from itertools import pairwise

import numpy as np
from scipy import fft

from mdlh.inference.rules_of_thumb import FEWEST_TURNS

# The strongest line of a cycle may be a harmonic, and that of a week is the day.
_MULTIPLES = (1, 2, 3, 7)
# A shorter period would lie too near the limit of two cells, where it can not be told from others.
_FEWEST_CELLS = 2.5
_PADDING, _PHASES = 2, 48


def likely_periods(surplus: np.ndarray) -> list[float]:
    """In cells: the strongest line in the spectrum, if it stands out from its neighbours, and its multiples.

    Excitation and slow loads raise the spectrum broadly, which is why a line is measured against its octave.
    """
    size = fft.next_fast_len(_PADDING * len(surplus), real=True)
    power = np.abs(fft.rfft(surplus, size)) ** 2 + 1e-300
    first = int(FEWEST_TURNS * size / len(surplus))
    bounds = np.unique(np.minimum(first + 16 * _PADDING * (2 ** np.arange(20) - 1), int(size / _FEWEST_CELLS)))
    if len(bounds) < 2 or bounds[0] < first:
        return []
    lines = []
    for low, high in pairwise(bounds):
        peak = low + int(power[low:high].argmax())
        noise = np.median(power[low : high : 1 + (high - low) // 500]) / np.log(2)
        if power[peak] / noise > np.log(high - low) + 5 and power[peak] >= max(power[peak - 1], power[peak + 1]):
            lines.append(peak)
    if not lines:
        return []
    peak = max(lines, key=lambda line: power[line])
    frequency = _sharpened(surplus, _refined(surplus, peak / size, 0.5 / size))
    return [k / frequency for k in _MULTIPLES if k / frequency * 2 <= len(surplus)]


def _refined(surplus: np.ndarray, frequency: float, step: float) -> float:
    """The top of the line, on a finer grid. The cells are first summed in runs, at the rough frequency."""
    cells = np.arange(len(surplus))
    firsts = cells[:: 1 + len(cells) // 256]
    runs = np.add.reduceat(surplus * np.exp(-2j * np.pi * frequency * cells), firsts)
    offsets = np.linspace(-2 * step, 2 * step, 201)
    return float(frequency + offsets[np.abs(np.exp(-2j * np.pi * np.outer(offsets, firsts)) @ runs).argmax()])


def _sharpened(surplus: np.ndarray, frequency: float) -> float:
    """The frequency nearby at which the folded counts vary most. Steep edges tell it better than one line does."""
    if frequency * _PHASES > 1:
        return frequency
    cells, trials = np.arange(len(surplus)) + 0.5, frequency + np.linspace(-0.08, 0.08, 33) / len(surplus)

    def power(trial: float) -> float:
        phases = (cells * trial * _PHASES).astype(int) % _PHASES
        return float((np.bincount(phases, surplus, _PHASES) ** 2).sum())

    return float(max(trials, key=power))

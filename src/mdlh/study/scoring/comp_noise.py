"""How noisy a COMP table is, beside what an edge costs."""

import pandas as pd

from mdlh.selection.comp import CompTable


def comp_noise(table: CompTable) -> dict[str, float]:
    """Medians over the entries. Sets of one class have equal COMP by symmetry, so their scatter is noise."""
    entries, spec = table.entries(), table.spec
    values = pd.Series(entries.value).groupby(spec.classes)
    sizes = pd.concat([pd.Series(sets.n_parents) for sets in spec.space.rows], ignore_index=True)
    return {
        "draws": spec.n_draws,
        "effective_sample_size": pd.Series(entries.effective_size).median(),
        "standard_error": pd.Series(entries.standard_error).median(),
        "scatter_among_equals": values.std().median() if spec.poolable else float("nan"),
        "cost_of_an_edge": pd.Series(entries.value).groupby(sizes).mean().diff().mean(),
    }

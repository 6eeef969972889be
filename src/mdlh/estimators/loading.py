"""An estimator from its saved file."""

import os
from pathlib import Path

from mdlh.errors import InputError
from mdlh.estimators.base import Estimator
from mdlh.estimators.criterion import CriterionSearch
from mdlh.estimators.mdlh import MDLH
from mdlh.estimators.mixture import MixtureMDL
from mdlh.results.saved import read_fit

_CLASSES = {kind.__name__: kind for kind in (CriterionSearch, MDLH, MixtureMDL)}


def load(path: str | os.PathLike) -> Estimator:
    """The fitted estimator that `save` or `mdlh discover` wrote to this file. Nothing in the file is run.

    Raises
    ------
    InputError
        If the file is damaged, of another kind, or from a newer release.
    """
    parts = read_fit(Path(path))
    try:
        return _CLASSES[parts["estimator"]].restored(parts)
    except (KeyError, IndexError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{path} is damaged. Give a file that `save` or `mdlh discover` wrote, or fit again."
        ) from error

# Inputs, params and resources of the rules that make events.

import inspect
import os
from pathlib import Path

from mdlh.study.jobs import span
from mdlh.study.planning import resources as demands
from mdlh.study.planning.cases import G7_CASE as G7
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS
from mdlh.study.samples.simulated import OwnEvents


def generate_job(setting, batch):
    return PLAN.cases[setting].generate_job(batch)


def scenario_code(setting, batch):
    return PLAN.cases[setting].generator.code


def download_job(download):
    return PLAN.downloads[download]


def local_copy(name):
    """A file under MDLH_DATA_DIR, if it is there."""
    folder = os.environ.get("MDLH_DATA_DIR")
    return Path(folder, name) if folder and Path(folder, name).exists() else None


def public_files(public):
    return PUBLIC_LOGS[public].source.paths(lambda name: local_copy(name) or DOWNLOADS / name)


def sample_job(setting, batch):
    return PLAN.cases[setting].sample_job(batch)


def sample_key(setting, batch):
    return sample_job(setting, batch).key


def sample_inputs(setting, batch):
    if setting == G7:
        return {"shocks": RUN / "g7/shocks.csv"}
    if setting in LOGS:
        return {"files": [*dataset_files(setting), dataset_truth(setting), *dataset_side_tables(setting)]}
    return {} if PLAN.cases[setting].source else {"processes": RUN / f"processes/{setting}/{batch}.npz"}


def sample_code(setting, batch):
    source = PLAN.cases[setting].source
    if isinstance(source, OwnEvents):
        return [source.generator.code]
    return code("hawkes/simulation.py" if source is None else inspect.getfile(type(source)))


def events_demand(setting, batch):
    return demands.events_demand(PLAN.cases[setting].size, len(span(batch)))

# Inputs, params and resources of the rules on users' data sets.

from pathlib import Path

from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.reading.files.packing import files_in
from mdlh.study.planning import resources as demands


def dataset_path(dataset):
    return DATASETS[dataset].path


def dataset_files(dataset):
    return files_in(Path(dataset_path(dataset)))


def dataset_side_tables(dataset):
    return [path for name in ("links", "covariates", "observed") if (path := getattr(DATASETS[dataset], name))]


def dataset_threads(dataset):
    return DATASETS[dataset].jobs or 2


def dataset_truth(dataset):
    return DATASETS[dataset].truth


def dataset_options(dataset):
    return DATASETS[dataset].model_dump(mode="json", include=set(DiscoverOptions.model_fields) - {"jobs"})


def dataset_cause(dataset):
    return DATASETS[dataset].cause


def answer_files():
    """For each data set, the tables that say how good its answer is."""
    wanted = {"score.csv": "truth", "explained.csv": "cause", "held_out.csv": "held_out"}
    return [
        RUN / "datasets" / name / file
        for name, dataset in DISCOVERED.items()
        for file, key in wanted.items()
        if getattr(dataset, key)
    ]


def dataset_demand(dataset):
    return demands.file_demand(sum(path.stat().st_size for path in dataset_files(dataset) if path.exists()))

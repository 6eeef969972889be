from pathlib import Path

from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.estimators.discovery.outputs import write_outputs
from mdlh.estimators.discovery.run import discover
from mdlh.study.cluster.run import granted_threads
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    options = DiscoverOptions(**snakemake.params.options, jobs=granted_threads(snakemake.threads))
    folder = Path(snakemake.output.edges).parent
    write_outputs(discover([Path(snakemake.params.path)], options, folder), folder)

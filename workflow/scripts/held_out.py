from pathlib import Path

from mdlh.estimators.discovery.options import DiscoverOptions
from mdlh.estimators.discovery.run import estimator_for
from mdlh.io.frames import write_csv
from mdlh.reading.logs import read_log
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.held_out import held_out_scores

with logging_to(snakemake.log[0]):
    options = DiscoverOptions(**snakemake.params.options, jobs=snakemake.threads)
    events = read_log(Path(snakemake.params.path), options, []).events
    write_csv(snakemake.output.scores, held_out_scores(estimator_for(options), events))

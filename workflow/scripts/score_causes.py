from mdlh.io.frames import write_csv
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.datasets import score_causes

with logging_to(snakemake.log[0]):
    write_csv(
        snakemake.output.score, score_causes(snakemake.input.causes, snakemake.params.path, snakemake.params.column)
    )

from mdlh.io.frames import write_csv
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.datasets import score_against_truth

with logging_to(snakemake.log[0]):
    write_csv(snakemake.output.score, score_against_truth(snakemake.input.summary, snakemake.input.truth))

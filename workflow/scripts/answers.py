from mdlh.io.frames import write_csv
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.datasets import answers_table

with logging_to(snakemake.log[0]):
    write_csv(snakemake.output.table, answers_table(snakemake.input.tables))

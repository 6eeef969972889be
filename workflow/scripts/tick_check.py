from mdlh.io.frames import write_csv
from mdlh.study.fitting.batch import FitJob
from mdlh.study.fitting.tick_check import check_against_tick, require_agreement
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    jobs = list(map(FitJob.from_plain, snakemake.params.jobs))
    table = check_against_tick(jobs, snakemake.input.events, snakemake.input.estimates)
    require_agreement(table)
    write_csv(snakemake.output.table, table)

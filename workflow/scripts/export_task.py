from mdlh.io.plain import write_plain_task
from mdlh.study.running.logs import logging_to
from mdlh.study.seeds import replicate_seeds

with logging_to(snakemake.log[0]):
    job = snakemake.params.job
    write_plain_task(snakemake.output.task, job, replicate_seeds(job, "fit"))

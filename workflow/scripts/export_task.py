from mdlh.io.batches import load_events
from mdlh.io.plain import write_plain_task
from mdlh.study.fitting.batch import FitJob
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    job = FitJob.from_plain(snakemake.params.job)
    told = {"decay": job.decay, "replicates": job.batch.replicates, "grid": job.grid}
    write_plain_task(
        snakemake.output.task, told, job.batch.seeds("fit"), load_events(snakemake.input.events, job.events)
    )

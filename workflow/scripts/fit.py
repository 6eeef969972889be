from mdlh.io.batches import load_events, save_estimates
from mdlh.study.fitting.batch import FitJob, fit_batch
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    job = FitJob.from_plain(snakemake.params.job)
    batch = load_events(snakemake.input.events, job.events)
    save_estimates(snakemake.output.estimates, job.key, fit_batch(job, batch, dict(snakemake.input.items())))

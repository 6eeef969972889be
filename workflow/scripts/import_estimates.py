from mdlh.io.batches import load_events, save_estimates
from mdlh.io.plain import read_plain_estimates
from mdlh.study.fitting.batch import FitJob
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    job = FitJob.from_plain(snakemake.params.job)
    n_types = load_events(snakemake.input.events, job.events)[0].n_types
    found = read_plain_estimates(snakemake.input.norms, job.method, job.batch.replicates, job.grid, n_types)
    save_estimates(snakemake.output.estimates, job.key, found)

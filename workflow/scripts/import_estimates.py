from mdlh.io.batches import save_estimates
from mdlh.io.plain import read_plain_estimates
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    job = snakemake.params.job
    found = read_plain_estimates(snakemake.input.norms, job["method"], job["replicates"], job["grid"], job["n_types"])
    save_estimates(snakemake.output.estimates, job["key"], found)

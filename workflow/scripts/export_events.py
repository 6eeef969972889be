from mdlh.io.batches import load_events
from mdlh.io.plain import write_plain_events
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    job = snakemake.params.job
    write_plain_events(snakemake.output.events, job["replicates"], load_events(snakemake.input.events, job["key"]))

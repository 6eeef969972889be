from mdlh.study.running.logs import logging_to
from mdlh.study.samples.job import SampleJob

with logging_to(snakemake.log[0]):
    job = SampleJob.from_plain(snakemake.params.job)
    job.run(dict(snakemake.input.items()), snakemake.output.events, snakemake.output.graphs)

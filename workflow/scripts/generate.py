from mdlh.io.batches import save_processes
from mdlh.study.running.logs import logging_to
from mdlh.study.samples.simulated import GenerateJob

with logging_to(snakemake.log[0]):
    job = GenerateJob.from_plain(snakemake.params.job)
    save_processes(snakemake.output.processes, job.key, list(map(job.generator.process, job.batch.seeds("process"))))

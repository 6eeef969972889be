from mdlh.io.batches import save_processes
from mdlh.study.running.logs import logging_to
from mdlh.study.samples.generators import Generator
from mdlh.study.seeds import replicate_seeds

with logging_to(snakemake.log[0]):
    job = snakemake.params.job
    generator = Generator(**job["generator"])
    processes = [generator.draw(seed) for seed in replicate_seeds(job, "process")]
    save_processes(snakemake.output.processes, job["key"], processes)

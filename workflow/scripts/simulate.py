import numpy as np

from mdlh.hawkes.simulation import simulate_events
from mdlh.io.batches import load_processes, save_events
from mdlh.study.running.logs import logging_to
from mdlh.study.seeds import replicate_seeds

with logging_to(snakemake.log[0]):
    job = snakemake.params.job
    processes = load_processes(snakemake.input.processes, job["processes"])
    batch = [
        simulate_events(process, [job["horizon"]], np.random.default_rng(seed))
        for process, seed in zip(processes, replicate_seeds(job, "events"), strict=True)
    ]
    save_events(snakemake.output.events, job["key"], batch)

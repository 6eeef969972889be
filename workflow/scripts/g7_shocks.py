from mdlh.io.batches import save_events
from mdlh.reading.g7 import read_shocks, read_volatility, write_shocks
from mdlh.reading.shocks import find_shocks, shock_events
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    job = snakemake.params.job
    if path := snakemake.input.get("volatility"):
        shocks = find_shocks(read_volatility(path), job["window"], job["quantile"])
    else:
        shocks = read_shocks(snakemake.input.committed)
    write_shocks(snakemake.output.shocks, shocks)
    save_events(snakemake.output.events, job["key"], [shock_events(shocks, job["horizon"])])

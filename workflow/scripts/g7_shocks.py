from mdlh.reading.g7 import read_shocks, read_volatility, write_shocks
from mdlh.reading.shocks import find_shocks
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    if path := snakemake.input.get("volatility"):
        shocks = find_shocks(read_volatility(path), snakemake.params.window, snakemake.params.quantile)
    else:
        shocks = read_shocks(snakemake.input.committed)
    write_shocks(snakemake.output.shocks, shocks)

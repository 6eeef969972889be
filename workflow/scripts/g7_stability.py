from mdlh.io.comp_tables import load_comp_table
from mdlh.io.frames import write_csv
from mdlh.reading.g7 import read_shocks, read_volatility
from mdlh.study.g7.stability import StabilityJob, stability
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    job = StabilityJob.from_plain(snakemake.params.job)
    shocks = read_shocks(snakemake.input.shocks)
    volatility = read_volatility(snakemake.input.volatility[0]) if snakemake.input.volatility else None
    table = load_comp_table(snakemake.input.comp, job.comp)
    write_csv(snakemake.output.stability, stability(shocks, volatility, table, job))

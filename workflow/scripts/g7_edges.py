from mdlh.io.batches import load_estimates
from mdlh.io.frames import write_csv
from mdlh.reading.g7 import COUNTRIES
from mdlh.study.g7.edges import findings, grid_edges, main_edges
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    estimates = {
        method: load_estimates(path, key)
        for path, (method, key) in zip(snakemake.input.estimates, snakemake.params.input_keys.items(), strict=True)
    }
    edges = grid_edges(estimates, list(COUNTRIES.values()), snakemake.params.threshold)
    write_csv(snakemake.output.grid_edges, edges)
    write_csv(snakemake.output.edges, main_edges(edges, estimates))
    write_csv(snakemake.output.findings, findings(edges, estimates))

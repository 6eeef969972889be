from mdlh.io.frames import read_own_csv
from mdlh.reading.g7 import read_shocks
from mdlh.report.plots.style import save_figure
from mdlh.study.figures.g7 import graphs_figure, shocks_figure, stability_figure
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    shocks, edges = read_shocks(snakemake.input.shocks), read_own_csv(snakemake.input.edges)
    save_figure(graphs_figure(edges, list(shocks.columns), snakemake.params.labels), snakemake.output.graph)
    save_figure(shocks_figure(shocks), snakemake.output.shocks)
    save_figure(stability_figure(read_own_csv(snakemake.input.stability)), snakemake.output.stability)

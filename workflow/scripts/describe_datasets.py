import pandas as pd

from mdlh.io.batches import load_events, load_graphs
from mdlh.io.frames import write_csv
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.datasets import describe_sample

with logging_to(snakemake.log[0]):
    files = zip(snakemake.params.input_keys.items(), snakemake.input.events, snakemake.input.graphs, strict=True)
    rows = [
        {"setting": name, **describe_sample(load_events(events, key)[0], load_graphs(graphs, key)[0])}
        | snakemake.params.facts.get(name, {})
        for (name, key), events, graphs in files
    ]
    write_csv(snakemake.output.table, pd.DataFrame(rows))

import pandas as pd

from mdlh.io.atomic import write_text
from mdlh.io.frames import load_frame, write_csv
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.random_logs import random_markdown, random_tables

with logging_to(snakemake.log[0]):
    params = snakemake.params
    scores, counts = (
        pd.concat(map(load_frame, paths, params.input_keys), ignore_index=True)
        for paths in (snakemake.input.scores, snakemake.input.calibration)
    )
    tables = random_tables(scores[scores["setting"].isin(params.settings)], counts, params.layout, params.seed)
    for name, table in tables.items():
        write_csv(snakemake.output[name], table)
    write_text(snakemake.output.markdown, random_markdown(tables, params.layout, params.method))

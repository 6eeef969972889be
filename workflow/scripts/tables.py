import pandas as pd

from mdlh.io.atomic import write_text
from mdlh.io.frames import load_frame, write_csv
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.table1 import Table1
from mdlh.study.scoring.tables import study_tables

with logging_to(snakemake.log[0]):
    layout = snakemake.params.layout
    scores, calibration = (
        pd.concat(map(load_frame, paths, snakemake.params.input_keys), ignore_index=True)
        for paths in (snakemake.input.scores, snakemake.input.calibration)
    )
    tables = study_tables(scores, calibration, layout)
    for name in tables.keys() - {"remarks"}:
        write_csv(snakemake.output[name], tables[name])
    table1 = Table1(tables, layout)
    write_csv(snakemake.output.table1_csv, table1.frame())
    write_text(snakemake.output.table1_markdown, table1.markdown())
    write_text(snakemake.output.table1_html, table1.html())
    write_text(snakemake.output.table1_latex, table1.latex())

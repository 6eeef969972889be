import pandas as pd

from mdlh.io.atomic import write_text
from mdlh.io.frames import load_frame, write_csv
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.comparison import Comparison
from mdlh.study.scoring.table1 import Table1
from mdlh.study.scoring.tables import mean_curves, study_tables

with logging_to(snakemake.log[0]):
    layout = snakemake.params.layout
    scores, calibration, curves = (
        pd.concat(map(load_frame, paths, snakemake.params.input_keys), ignore_index=True)
        for paths in (snakemake.input.scores, snakemake.input.calibration, snakemake.input.curves)
    )
    tables = study_tables(scores, calibration, layout)
    comparison = Comparison(tables["shown"], layout)
    tables |= {"comparison": comparison.frame, "precision_recall": mean_curves(curves, tables["shown"])}
    write_text(snakemake.output.comparison_markdown, comparison.markdown())
    write_text(snakemake.output.comparison_latex, comparison.latex())
    for name in tables.keys() - {"remarks", "shown"}:
        write_csv(snakemake.output[name], tables[name])
    table1 = Table1(tables, layout)
    write_csv(snakemake.output.table1_csv, table1.frame())
    write_text(snakemake.output.table1_markdown, table1.markdown())
    write_text(snakemake.output.table1_html, table1.html())
    write_text(snakemake.output.table1_latex, table1.latex())

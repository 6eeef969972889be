import pandas as pd

from mdlh.io.comp_tables import load_comp_table
from mdlh.io.frames import write_csv
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.comp_noise import comp_noise

with logging_to(snakemake.log[0]):
    rows = [
        {"setting": setting, **comp_noise(load_comp_table(path, key))}
        for path, (setting, key) in zip(snakemake.input.tables, snakemake.params.input_keys.items(), strict=True)
    ]
    write_csv(snakemake.output.table, pd.DataFrame(rows).round(3))

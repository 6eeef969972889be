from mdlh.io.atomic import write_text
from mdlh.io.frames import load_frame, write_csv
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.ablation import ablation_markdown, ablation_table

with logging_to(snakemake.log[0]):
    table = ablation_table(load_frame(snakemake.input.scores, snakemake.params.input_key), snakemake.params.layout)
    write_csv(snakemake.output.table, table)
    write_text(snakemake.output.markdown, ablation_markdown(table))

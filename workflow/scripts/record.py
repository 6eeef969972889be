import json

from mdlh.io.atomic import write_text
from mdlh.study.logs import logging_to

with logging_to(snakemake.log[0]):
    write_text(snakemake.output.record, json.dumps(snakemake.params.record, indent=1) + "\n")

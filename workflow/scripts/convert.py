from pathlib import Path

from mdlh.study.running.logs import logging_to
from mdlh.study.samples.public.catalogue import PUBLIC_LOGS

with logging_to(snakemake.log[0]):
    PUBLIC_LOGS[snakemake.wildcards.public].write(snakemake.input.files, Path(snakemake.output.events).parent)

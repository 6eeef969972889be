from mdlh.study.running.logs import logging_to
from mdlh.study.samples.downloads import Download

with logging_to(snakemake.log[0]):
    Download.from_plain(snakemake.params.job).save(snakemake.output.file)

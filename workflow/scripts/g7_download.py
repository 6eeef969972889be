from mdlh.reading.g7 import download
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    download(snakemake.params.url, snakemake.params.sha256, snakemake.output.volatility)

from mdlh.io.batches import load_events
from mdlh.io.plain import write_plain_events
from mdlh.study.jobs import span
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    batch = load_events(snakemake.input.events, snakemake.params.key)
    write_plain_events(snakemake.output.events, span(snakemake.wildcards.batch), batch)

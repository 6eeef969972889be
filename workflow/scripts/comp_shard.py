from mdlh.io.comp_tables import save_shard, spec_from_plain
from mdlh.selection.comp import comp_shard
from mdlh.study.jobs import span
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    spec, chunks = spec_from_plain(snakemake.params.spec), span(snakemake.wildcards.shard)
    save_shard(snakemake.output.shard, spec, chunks, comp_shard(spec, chunks))

from pathlib import Path

from mdlh.io.comp_tables import load_shard, save_comp_table, spec_from_plain
from mdlh.selection.comp import merge_shards
from mdlh.study.jobs import span
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    spec = spec_from_plain(snakemake.params.spec)
    shards = [load_shard(path, spec, span(Path(path).stem)) for path in snakemake.input.shards]
    save_comp_table(snakemake.output.table, merge_shards(spec, shards))

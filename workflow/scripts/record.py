import json
from pathlib import Path

from mdlh.io.atomic import write_text
from mdlh.study.cluster.run import MANIFEST, read_list
from mdlh.study.running.logs import logging_to
from mdlh.study.running.overview import overview
from mdlh.study.running.record import with_job_versions

with logging_to(snakemake.log[0]):
    folder = Path(snakemake.output.record).parent
    logs = [path for path in read_list(folder / MANIFEST) or folder.glob("logs/**/*") if path.suffix == ".log"]
    record = with_job_versions(snakemake.params.record, logs) | {"method_code": snakemake.params.method_code}
    write_text(snakemake.output.record, json.dumps(record, indent=1) + "\n")
    write_text(snakemake.output.overview, overview(record, [Path(file) for file in snakemake.input]))

from mdlh.io.frames import save_frame
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.job import ScoreJob

with logging_to(snakemake.log[0]):
    job = ScoreJob.from_plain(snakemake.params.job)
    tables = job.run(snakemake.input.graphs, snakemake.input.estimates)
    for name, table in zip(("scores", "calibration", "curves"), tables, strict=True):
        save_frame(snakemake.output[name], job.key, table)

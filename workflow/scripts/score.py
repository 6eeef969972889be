from mdlh.io.frames import save_frame
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.job import ScoreJob

with logging_to(snakemake.log[0]):
    job = ScoreJob.from_plain(snakemake.params.job)
    scores, calibration = job.run(snakemake.input.graphs, snakemake.input.estimates)
    save_frame(snakemake.output.scores, job.key, scores)
    save_frame(snakemake.output.calibration, job.key, calibration)

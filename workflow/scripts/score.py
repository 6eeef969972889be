from mdlh.io.frames import save_frame
from mdlh.study.running.logs import logging_to
from mdlh.study.scoring.scores import score_method

with logging_to(snakemake.log[0]):
    job = snakemake.params.job
    scores, calibration = score_method(job, snakemake.input.processes, snakemake.input.estimates)
    save_frame(snakemake.output.scores, job["key"], scores)
    save_frame(snakemake.output.calibration, job["key"], calibration)

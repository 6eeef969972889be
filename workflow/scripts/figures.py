from mdlh.io.frames import read_own_csv
from mdlh.report.plots.style import save_figure
from mdlh.study.figures.calibration import calibration_figure
from mdlh.study.figures.comparison import f1_figure, paired_figure
from mdlh.study.figures.grids import grids_figure
from mdlh.study.figures.merits import precision_recall_figure, ranks_figure, run_time_figure
from mdlh.study.figures.overview import overview_figure
from mdlh.study.figures.sweeps import sweeps_figure
from mdlh.study.layout import for_figures
from mdlh.study.running.logs import logging_to

with logging_to(snakemake.log[0]):
    tables = {name: read_own_csv(path) for name, path in snakemake.input.items()}
    shown = tables["scores"].merge(tables["comparison"][["setting", "method", "tuning"]])
    drawings = {
        "ranks": (ranks_figure, tables["comparison"]),
        "precision_recall": (precision_recall_figure, tables["precision_recall"]),
        "run_time": (run_time_figure, shown),
        "f1": (f1_figure, tables["replicates"]),
        "overview": (overview_figure, shown, tables["overall"], tables["failures"]),
        "paired": (paired_figure, tables["paired"]),
        "sweeps": (sweeps_figure, tables["replicates"]),
        "grids": (grids_figure, tables["grid"], shown),
        "calibration": (calibration_figure, tables["calibration"]),
    }
    for name, paths in snakemake.output.items():
        draw, *data = drawings[name]
        save_figure(draw(*data, for_figures(snakemake.params.layout)), paths, with_mathematics=True)

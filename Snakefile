# Causal discovery in Hawkes processes by minimum description length.
# Run `snakemake --cores N`. config.yaml holds the paper's experiment.

from snakemake.utils import min_version

from mdlh.study.running.hooks import fail_run, finish_run, plan_run, start_run

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/inputs/data.smk"
include: "workflow/rules/inputs/methods.smk"
include: "workflow/rules/inputs/g7.smk"
include: "workflow/rules/inputs/datasets.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/comp.smk"
include: "workflow/rules/methods.smk"
include: "workflow/rules/summaries.smk"
include: "workflow/rules/instruments.smk"


report: str(OVERVIEW.resolve()) if OVERVIEW.exists() else "workflow/report/workflow.rst"


if CONFIG.g7:

    include: "workflow/rules/g7.smk"


if CONFIG.datasets:

    include: "workflow/rules/datasets.smk"


rule all:
    default_target: True
    input:
        final_outputs(),
        RUN / "run.json",


plan_run(workflow, RUN, [*final_outputs(), RUN / "run.json"])


onstart:
    start_run(workflow, RUN)


onsuccess:
    finish_run(workflow, RUN, final_outputs(), log, CONFIG.reference is not None)


onerror:
    fail_run(workflow, RUN)

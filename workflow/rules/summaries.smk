# Scores, tables, figures and the record of the run.


rule score:
    """Turn a method's kernel norms into graphs, and score them against the truth."""
    input:
        unpack(from_wildcards(score_inputs)),
    output:
        scores=RUN / "scores/{method}/scores.npz",
        calibration=RUN / "scores/{method}/calibration.npz",
        curves=RUN / "scores/{method}/curves.npz",
    log:
        RUN / "logs/score/{method}.log",
    benchmark:
        RUN / "benchmarks/score/{method}.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(score_demand),
        runtime=minutes(score_demand),
    params:
        job=job(PLAN.score_job),
        code=code("study/scoring/job.py") + [metric.code for metric in PLAN.metrics],
    script:
        "../scripts/score.py"


rule tables:
    """Choose grid points, and write the results table, the paper's Table 1, and the tables behind them."""
    input:
        scores=expand(RUN / "scores/{method}/scores.npz", method=PLAN.methods),
        calibration=expand(RUN / "scores/{method}/calibration.npz", method=PLAN.methods),
        curves=expand(RUN / "scores/{method}/curves.npz", method=PLAN.methods),
    output:
        comparison=table("tables/comparison.csv", "Tables"),
        comparison_markdown=RUN / "tables/comparison.md",
        comparison_latex=RUN / "tables/comparison.tex",
        precision_recall=RUN / "tables/precision_recall.csv",
        scores=table("tables/scores.csv", "Tables"),
        table1_csv=table("tables/table1.csv", "Tables"),
        table1_markdown=RUN / "tables/table1.md",
        table1_html=RUN / "tables/table1.html",
        table1_latex=RUN / "tables/table1.tex",
        overall=table("tables/overall.csv", "Tables"),
        paired=table("tables/paired.csv", "Tables"),
        false_positives=table("tables/false_positives.csv", "Tables"),
        signs=table("tables/signs.csv", "Tables"),
        failures=table("tables/failures.csv", "Tables"),
        grid=RUN / "tables/grid.csv",
        calibration=RUN / "tables/calibration.csv",
        replicates=RUN / "tables/replicates.csv",
    log:
        RUN / "logs/tables.log",
    benchmark:
        RUN / "benchmarks/tables.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        input_keys=score_keys(),
        layout=LAYOUT,
        code=code("study/scoring/tables.py", "study/scoring/table1.py", "study/scoring/comparison.py"),
    script:
        "../scripts/tables.py"


rule describe_datasets:
    """Tabulate the compared data sets, with the half-life that methods were told and what a public log is."""
    input:
        events=expand(RUN / "events/{setting}/0-0.npz", setting=LOGS),
        graphs=expand(RUN / "graphs/{setting}/0-0.npz", setting=LOGS),
    output:
        table=table("tables/datasets.csv", "Tables"),
    log:
        RUN / "logs/describe_datasets.log",
    benchmark:
        RUN / "benchmarks/describe_datasets.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        input_keys={name: sample_key(name, "0-0") for name in LOGS},
        facts={name: PUBLIC_LOGS[DATASETS[name].public].facts() for name in LOGS if DATASETS[name].public},
        code=code("study/scoring/datasets.py"),
    script:
        "../scripts/describe_datasets.py"


rule figures:
    """Draw the figures that this config has something to show in."""
    input:
        scores=RUN / "tables/scores.csv",
        overall=RUN / "tables/overall.csv",
        failures=RUN / "tables/failures.csv",
        replicates=RUN / "tables/replicates.csv",
        paired=RUN / "tables/paired.csv",
        grid=RUN / "tables/grid.csv",
        calibration=RUN / "tables/calibration.csv",
        comparison=RUN / "tables/comparison.csv",
        precision_recall=RUN / "tables/precision_recall.csv",
    output:
        **study_figures(),
    log:
        RUN / "logs/figures.log",
    benchmark:
        RUN / "benchmarks/figures.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        layout=LAYOUT,
        code=code(*(f"study/figures/{name}.py" for name in ("merits", "overview", "grids", "calibration", "sweeps"))),
    script:
        "../scripts/figures.py"


rule tick_check:
    """Refit a sample of the baselines with tick's own classes, and fail if they differ."""
    input:
        events=checked_files("events"),
        estimates=checked_files("estimates"),
    output:
        table=table("tables/tick_check.csv", "Tables"),
    log:
        RUN / "logs/tick_check.log",
    benchmark:
        RUN / "benchmarks/tick_check.tsv"
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        jobs=[check.plain() for check in PLAN.tick_checks],
        code=code("study/fitting/tick_check.py"),
    script:
        "../scripts/tick_check.py"


rule record:
    """Record the resolved config, the commit and the jobs' package versions, and write the report's first page."""
    input:
        final_outputs(),
    output:
        record=RUN / "run.json",
        overview=OVERVIEW,
    log:
        RUN / "logs/record.log",
    benchmark:
        RUN / "benchmarks/record.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        record=launch_record(CONFIG.model_dump(mode="json"), ROOT),
        method_code={name: row.code for name, row in PLAN.methods.items()},
    script:
        "../scripts/record.py"

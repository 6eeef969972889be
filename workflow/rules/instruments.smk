# The reports on random logs and on the ablation.


rule random_report:
    """Break the scores on random logs down by their parts, and list the worst logs."""
    input:
        scores=expand(RUN / "scores/{method}/scores.npz", method=PLAN.methods),
        calibration=expand(RUN / "scores/{method}/calibration.npz", method=PLAN.methods),
    output:
        random=table("tables/random.csv", "Tables"),
        random_calibration=RUN / "tables/random_calibration.csv",
        random_logs=RUN / "tables/random_logs.csv",
        markdown=RUN / "tables/random.md",
    log:
        RUN / "logs/random_report.log",
    benchmark:
        RUN / "benchmarks/random_report.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        input_keys=score_keys(),
        layout=LAYOUT,
        seed=CONFIG.seed,
        settings=PLAN.random_settings,
        method=PLAN.examined_method,
        code=code("study/scoring/random_logs.py"),
    script:
        "../scripts/random_report.py"


if "ablation" in PLAN.methods:

    rule ablation_report:
        """Give the paired change in F1 when each mechanism is taken out."""
        input:
            scores=RUN / "scores/ablation/scores.npz",
        output:
            table=table("tables/ablation.csv", "Tables"),
            markdown=RUN / "tables/ablation.md",
        log:
            RUN / "logs/ablation_report.log",
        benchmark:
            RUN / "benchmarks/ablation_report.tsv"
        localrule: True
        conda:
            ENV
        resources:
            mem_mb=memory(),
            runtime=minutes(),
        params:
            input_key=PLAN.score_job("ablation").key,
            layout=LAYOUT,
            code=code("study/scoring/ablation.py"),
        script:
            "../scripts/ablation_report.py"

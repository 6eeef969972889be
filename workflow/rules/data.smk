# True processes and their events.


rule generate:
    """Draw the true process of each replicate in a batch."""
    output:
        processes=RUN / "processes/{setting}/{batch}.npz",
    log:
        RUN / "logs/generate/{setting}/{batch}.log",
    benchmark:
        RUN / "benchmarks/generate/{setting}/{batch}.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        job=from_wildcards(PLAN.generate_job),
        code=from_wildcards(scenario_code),
    script:
        "../scripts/generate.py"


rule simulate:
    """Draw one realization from each process of a batch."""
    input:
        processes=RUN / "processes/{setting}/{batch}.npz",
    output:
        events=RUN / "events/{setting}/{batch}.npz",
    log:
        RUN / "logs/simulate/{setting}/{batch}.log",
    benchmark:
        RUN / "benchmarks/simulate/{setting}/{batch}.tsv"
    conda:
        ENV
    resources:
        mem_mb=memory(events_load),
        runtime=minutes(events_load),
    params:
        job=from_wildcards(PLAN.simulate_job),
        code=code("hawkes/simulation.py"),
    script:
        "../scripts/simulate.py"

# The G-7 bond study. Its shocks go through the same `sample` and `fit` rules as all events.


rule g7_shocks:
    """Find the shocks."""
    input:
        **shock_source(),
    output:
        shocks=RUN / "g7/shocks.csv",
    log:
        RUN / "logs/g7_shocks.log",
    benchmark:
        RUN / "benchmarks/g7_shocks.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        window=CONFIG.g7.window,
        quantile=CONFIG.g7.quantile,
        code=code("reading/shocks.py", "reading/g7.py"),
    script:
        "../scripts/g7_shocks.py"


rule g7_edges:
    """List each method's edges, and test the paper's statements on them."""
    input:
        estimates=expand(RUN / "estimates/{method}/g7/0-0.npz", method=PLAN.rows(G7)),
    output:
        edges=table("g7/edges.csv", "G-7"),
        findings=table("g7/findings.csv", "G-7"),
        grid_edges=RUN / "g7/grid_edges.csv",
    log:
        RUN / "logs/g7_edges.log",
    benchmark:
        RUN / "benchmarks/g7_edges.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        input_keys={method: PLAN.fit_job(method, G7, "0-0").key for method in PLAN.rows(G7)},
        threshold=CONFIG.threshold,
        code=code("study/g7/edges.py"),
    script:
        "../scripts/g7_edges.py"


rule g7_stability:
    """Rerun MDLH with other windows, quantiles and COMP seeds."""
    input:
        shocks=RUN / "g7/shocks.csv",
        comp=comp_file(G7),
        volatility=volatility_file(),
    output:
        stability=RUN / "g7/stability.csv",
    log:
        RUN / "logs/g7_stability.log",
    benchmark:
        RUN / "benchmarks/g7_stability.tsv"
    conda:
        ENV
    resources:
        mem_mb=memory(stability_demand),
        runtime=minutes(stability_demand),
    params:
        job=stability_job().plain(),
        code=code("study/g7/stability.py"),
    script:
        "../scripts/g7_stability.py"


rule g7_figures:
    """Draw the graphs (the paper's Figure 3), the shocks and the edges' stability."""
    input:
        edges=RUN / "g7/edges.csv",
        shocks=RUN / "g7/shocks.csv",
        stability=RUN / "g7/stability.csv",
    output:
        graph=figure("g7/graph", "G-7"),
        shocks=figure("g7/shocks", "G-7"),
        stability=figure("g7/stability", "G-7"),
    log:
        RUN / "logs/g7_figures.log",
    benchmark:
        RUN / "benchmarks/g7_figures.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        labels={method: label_of(row) for method, row in PLAN.rows(G7).items()},
        code=code("study/figures/g7.py"),
    script:
        "../scripts/g7_figures.py"

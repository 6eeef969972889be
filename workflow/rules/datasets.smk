# `mdlh discover` on the user's own files.


rule discover:
    """Find the causal graph of a file of events."""
    input:
        events=from_wildcards(dataset_files),
        links=from_wildcards(dataset_links),
    output:
        edges=RUN / "datasets/{dataset}/edges.csv",
        pairs=RUN / "datasets/{dataset}/pairs.csv",
        picture=RUN / "datasets/{dataset}/graph.png",
        graph=RUN / "datasets/{dataset}/graph.graphml",
        summary=RUN / "datasets/{dataset}/summary.json",
        page=report(RUN / "datasets/{dataset}/report.html", "../report/dataset.rst", "Your data"),
    log:
        RUN / "logs/discover/{dataset}.log",
    benchmark:
        RUN / "benchmarks/discover/{dataset}.tsv"
    conda:
        ENV
    threads: from_wildcards(dataset_threads)
    resources:
        mem_mb=memory(dataset_load),
        runtime=minutes(dataset_load),
    params:
        path=from_wildcards(dataset_path),
        options=from_wildcards(dataset_options),
        code=code("discovery/run.py", "discovery/outputs.py"),
    script:
        "../scripts/discover.py"


rule score_dataset:
    """Score a file's graph against its true edges."""
    input:
        summary=RUN / "datasets/{dataset}/summary.json",
        truth=from_wildcards(dataset_truth),
    output:
        score=report(RUN / "datasets/{dataset}/score.csv", "../report/dataset_score.rst", "Your data"),
    log:
        RUN / "logs/score_dataset/{dataset}.log",
    benchmark:
        RUN / "benchmarks/score_dataset/{dataset}.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        code=code("study/scoring/datasets.py"),
    script:
        "../scripts/score_dataset.py"

# `mdlh discover` on the user's own files.


rule discover:
    """Find the causal graph of a file of events."""
    input:
        events=from_wildcards(dataset_files),
        others=from_wildcards(dataset_side_tables),
    output:
        edges=RUN / "datasets/{dataset}/edges.csv",
        pairs=RUN / "datasets/{dataset}/pairs.csv",
        causes=RUN / "datasets/{dataset}/causes.csv",
        model=RUN / "datasets/{dataset}/model.npz",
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
        mem_mb=memory(dataset_demand),
        runtime=minutes(dataset_demand),
    params:
        path=from_wildcards(dataset_path),
        options=from_wildcards(dataset_options),
        code=code("estimators/discovery/run.py", "estimators/discovery/outputs.py"),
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


rule score_causes:
    """Score each event's likeliest cause against its true one."""
    input:
        causes=RUN / "datasets/{dataset}/causes.csv",
    output:
        score=RUN / "datasets/{dataset}/explained.csv",
    log:
        RUN / "logs/score_causes/{dataset}.log",
    benchmark:
        RUN / "benchmarks/score_causes/{dataset}.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(dataset_demand),
        runtime=minutes(),
    params:
        path=from_wildcards(dataset_path),
        column=from_wildcards(dataset_cause),
        code=code("study/scoring/datasets.py"),
    script:
        "../scripts/score_causes.py"


rule held_out:
    """Fit the first part of a file and score the rest, beside tick's learners."""
    input:
        events=from_wildcards(dataset_files),
        others=from_wildcards(dataset_side_tables),
    output:
        scores=RUN / "datasets/{dataset}/held_out.csv",
    log:
        RUN / "logs/held_out/{dataset}.log",
    benchmark:
        RUN / "benchmarks/held_out/{dataset}.tsv"
    conda:
        ENV
    resources:
        mem_mb=memory(dataset_demand),
        runtime=minutes(dataset_demand),
    params:
        path=from_wildcards(dataset_path),
        options=from_wildcards(dataset_options),
        code=code("study/scoring/held_out.py"),
    script:
        "../scripts/held_out.py"


rule answers:
    """Join the scores of all data sets in one table."""
    input:
        tables=answer_files(),
    output:
        table=table("tables/answers.csv", "Tables"),
    log:
        RUN / "logs/answers.log",
    benchmark:
        RUN / "benchmarks/answers.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        code=code("study/scoring/datasets.py"),
    script:
        "../scripts/answers.py"

# Samples: events, and the graphs that made them.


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
        job=job(generate_job),
        code=from_wildcards(scenario_code),
    script:
        "../scripts/generate.py"


rule download:
    """Download a public file and check its SHA-256."""
    output:
        file=DOWNLOADS / "{download}",
    log:
        RUN / "logs/download/{download}.log",
    benchmark:
        RUN / "benchmarks/download/{download}.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        job=job(download_job),
    script:
        "../scripts/download.py"


rule convert:
    """Turn a public log into plain tables."""
    input:
        files=from_wildcards(public_files),
    output:
        events=DOWNLOADS / "{public}/events.csv",
        truth=DOWNLOADS / "{public}/truth.csv",
        links=DOWNLOADS / "{public}/links.csv",
    log:
        RUN / "logs/convert/{public}.log",
    benchmark:
        RUN / "benchmarks/convert/{public}.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        code=code("study/samples/public/catalogue.py"),
    script:
        "../scripts/convert.py"


rule sample:
    """Store a batch of events with their true graphs: from a scenario, the G-7 shocks or a log."""
    input:
        unpack(from_wildcards(sample_inputs)),
    output:
        events=RUN / "events/{setting}/{batch}.npz",
        graphs=RUN / "graphs/{setting}/{batch}.npz",
    log:
        RUN / "logs/sample/{setting}/{batch}.log",
    benchmark:
        RUN / "benchmarks/sample/{setting}/{batch}.tsv"
    conda:
        ENV
    resources:
        mem_mb=memory(events_demand),
        runtime=minutes(events_demand),
    params:
        job=job(sample_job),
        code=from_wildcards(sample_code),
    script:
        "../scripts/sample.py"

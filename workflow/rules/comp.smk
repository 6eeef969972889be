# COMP tables (Algorithm 1). A table's file name is the key of all that it depends on.


rule comp_shard:
    """Simulate and fit some of a table's draws."""
    output:
        shard=RUN / "comp/shards/{key}/{shard}.npz",
    log:
        RUN / "logs/comp_shard/{key}/{shard}.log",
    benchmark:
        RUN / "benchmarks/comp_shard/{key}/{shard}.tsv"
    conda:
        ENV
    resources:
        mem_mb=memory(comp_demand),
        runtime=minutes(comp_demand),
    params:
        spec=from_wildcards(comp_spec),
        code=code("selection/comp.py"),
    script:
        "../scripts/comp_shard.py"


rule comp_table:
    """Merge the shards of a table."""
    input:
        shards=from_wildcards(shard_files),
    output:
        table=RUN / "comp/{key}.npz",
    log:
        RUN / "logs/comp_table/{key}.log",
    benchmark:
        RUN / "benchmarks/comp_table/{key}.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        spec=from_wildcards(comp_spec),
    script:
        "../scripts/comp_table.py"


rule comp_noise:
    """Tabulate how noisy each setting's table is."""
    input:
        tables=[comp_file(setting) for setting in STUDY_COMP_KEYS],
    output:
        table=table("tables/comp.csv", "Tables"),
    log:
        RUN / "logs/comp_noise.log",
    benchmark:
        RUN / "benchmarks/comp_noise.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        input_keys=STUDY_COMP_KEYS,
        code=code("study/scoring/comp_noise.py"),
    script:
        "../scripts/comp_noise.py"

# Kernel norms from events: by a Python method, or by a rule of the user's own.


rule fit:
    """Run a method over its grid on each replicate of a batch."""
    input:
        unpack(from_wildcards(fit_inputs)),
    output:
        estimates=RUN / "estimates/{method}/{setting}/{batch}.npz",
    log:
        RUN / "logs/fit/{method}/{setting}/{batch}.log",
    benchmark:
        RUN / "benchmarks/fit/{method}/{setting}/{batch}.tsv"
    conda:
        ENV
    resources:
        mem_mb=memory(fit_demand),
        runtime=minutes(fit_demand),
    params:
        job=job(PLAN.fit_job),
        code=from_wildcards(method_code),
    script:
        "../scripts/fit.py"


rule export_events:
    """Write a batch's events as plain text."""
    input:
        events=RUN / "events/{setting}/{batch}.npz",
    output:
        events=RUN / "events/{setting}/{batch}.csv",
    log:
        RUN / "logs/export_events/{setting}/{batch}.log",
    benchmark:
        RUN / "benchmarks/export_events/{setting}/{batch}.tsv"
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(events_demand),
        runtime=minutes(events_demand),
    params:
        key=from_wildcards(sample_key),
    script:
        "../scripts/export_events.py"


rule export_task:
    """Write what a user's rule is told about a batch."""
    input:
        events=RUN / "events/{setting}/{batch}.npz",
    output:
        task=RUN / "external/{method}/{setting}/{batch}.json",
    log:
        RUN / "logs/export_task/{method}/{setting}/{batch}.log",
    benchmark:
        RUN / "benchmarks/export_task/{method}/{setting}/{batch}.tsv"
    wildcard_constraints:
        method=any_of(OWN_RULES),
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(),
        runtime=minutes(),
    params:
        job=job(PLAN.fit_job),
    script:
        "../scripts/export_task.py"


rule import_estimates:
    """Check and store the kernel norms that a user's rule wrote."""
    input:
        norms=RUN / "external/{method}/{setting}/{batch}.csv",
        events=RUN / "events/{setting}/{batch}.npz",
    output:
        estimates=RUN / "estimates/{method}/{setting}/{batch}.npz",
    log:
        RUN / "logs/import_estimates/{method}/{setting}/{batch}.log",
    benchmark:
        RUN / "benchmarks/import_estimates/{method}/{setting}/{batch}.tsv"
    wildcard_constraints:
        method=any_of(OWN_RULES),
    localrule: True
    conda:
        ENV
    resources:
        mem_mb=memory(fit_demand),
        runtime=minutes(fit_demand),
    params:
        job=job(PLAN.fit_job),
    script:
        "../scripts/import_estimates.py"


ruleorder: import_estimates > fit


for own_rule in dict.fromkeys(OWN_RULES.values()):

    include: Path(own_rule).resolve()


require_own_outputs()

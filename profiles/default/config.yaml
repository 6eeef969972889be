# Snakemake applies this profile by itself, so that a killed run resumes with the same command.
rerun-incomplete: true
# Snakemake's lock outlives a killed run. The Snakefile takes one that does not.
nolock: true
# The default scheduler solves an integer program before each job, which gains nothing here.
scheduler: greedy

# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 200
local-cores: 2
retries: 2 # each retry doubles a job's memory and time
latency-wait: 60
keep-going: true

# Set your account and partition here. Without them, the cluster's defaults apply.
default-resources:
  # slurm_account: my-project
  # slurm_partition: short
  disk_mb: 1000
  # For a rule of your own that declares none.
  mem_mb: 2000 * 2 ** (attempt - 1)
  runtime: 60 * 2 ** (attempt - 1)

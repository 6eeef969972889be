# PBS, Torque, SGE or LSF: snakemake --profile workflow/profiles/generic
# Set the scheduler, your account and your queue in site.yaml.
executor: cluster-generic
cluster-generic-submit-cmd: python workflow/profiles/generic/scheduler.py submit {rule} {resources.mem_mb} {resources.runtime} {threads}
cluster-generic-status-cmd: sh workflow/profiles/generic/status.sh
jobs: 200
local-cores: 2
retries: 2 # each retry doubles a job's memory and time
latency-wait: 60
keep-going: true
max-status-checks-per-second: 100 # they read files; the scheduler is asked once for all jobs
cluster-generic-cancel-cmd: workflow/profiles/generic/scheduler.py

# For a rule of your own that declares none.
default-resources:
  mem_mb: 2000 * 2 ** (attempt - 1)
  runtime: 60 * 2 ** (attempt - 1)

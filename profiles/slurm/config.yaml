# snakemake --workflow-profile profiles/slurm; see docs/cluster.md. Rules declare their own threads and memory.
executor: slurm
jobs: 100
local-cores: 1
default-resources:
  mem_mb: 1000
  runtime: 120
  # slurm_account: your-account
  # slurm_partition: your-partition
latency-wait: 60
scheduler: greedy
rerun-incomplete: true
show-failed-logs: true
# The workflow holds its own lock, which a killed run cannot leave behind.
nolock: true

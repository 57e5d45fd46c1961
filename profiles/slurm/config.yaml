# Needs the slurm extra. Copy this folder to add your site's account and partition; see docs/performance.md.
executor: slurm
jobs: 100
latency-wait: 30
slurm-no-account: true
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5
default-resources:
  runtime: 60

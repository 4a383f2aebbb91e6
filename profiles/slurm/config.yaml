# ./run replicate --profile profiles/slurm. See docs/clusters.md.
# profiles/default applies too and wins on each key that it sets, so none of its keys is repeated here.
executor: slurm
jobs: 100
# For the rules in local_rules.smk, on the machine that submits.
local-cores: 2
# Seconds for a shared file system to show a finished job's files.
latency-wait: 60
# A job that ran out of memory or time is submitted once more, with twice as much of each.
retries: 1
# No second round of shell quoting, so paths with spaces or $ survive.
slurm-pass-command-as-script: true

# Every step uses one thread, so every job asks for one CPU. The work is spread over batches instead.
# Memory is in MB and covers Snakemake's own processes in the job; run time is in minutes.
default-resources:
  mem_mb: 1200 * attempt
  runtime: 10 * attempt

set-resources:
  # Batches of draws or replications, and the largest single fits.
  br_bootstrap: &long
    mem_mb: 1500 * attempt
    runtime: 45 * attempt
  br_monte_carlo: *long
  br_coverage: *long
  br_selection_strength: *long
  ivlr_fits: *long
  ivlr_bootstrap: *long
  ivlr_monte_carlo: *long
  wof_bootstrap: *long
  wof_monte_carlo: *long
  wof_objectives: *long
  sz_monte_carlo: *long
  sz_variants: *long
  sz_known_shares: *long
  sz_bounds: *long
  sz_c_path: *long
  sz_robustness: *long
  robustness_monte_carlo: *long
  robustness_general_monte_carlo: *long
  robustness_trial_monte_carlo: *long
  fl_bias: *long
  fl_card: *long
  fl_coverage: *long
  fl_coverage_truth: *long
  fl_jtpa_treated: *long
  fl_simulation_treated: *long
  fl_simulation_variants: *long

  # A user's data may have any size. The input is the sample, as compressed Parquet.
  experiment_sample:
    mem_mb: 4000 * attempt
    runtime: 20 * attempt
  experiment_first_stage: &by_size
    mem_mb: (1500 + 100 * input.size_mb) * attempt
    runtime: 120 * attempt
  experiment_fit: *by_size
  experiment_bootstrap: *by_size

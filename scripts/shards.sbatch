#!/usr/bin/env bash
#SBATCH --job-name=glide-bench
#SBATCH --array=0-3
#SBATCH --cpus-per-task=1
#SBATCH --mem=8G
#SBATCH --time=2-01:00:00
#
# Each task of the array runs its own fixed part of the plan. From the checkout, after `scripts/setup torch`:
#
#     sbatch scripts/shards.sbatch experiment=normal_er
#     .venv/bin/glide-bench report results/normal_er
#
# Keep the array as 0-N. Submit it again to do what a cancelled or pre-empted task left, or one whose time
# ran out. The time above is an hour more than the limit for a fit under budget=paper.
exec "${GLIDE_BENCH:-.venv/bin/glide-bench}" run "$@" "shard=$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT"

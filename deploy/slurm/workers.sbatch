#!/bin/bash
# Adds workers to a run that is going on, or is about to:
#
#   sbatch --ntasks=16 --cpus-per-task=8 --time=2:00:00 workers.sbatch problem.sing.join
#
# The job may end or be preempted at any time. Only its unfinished tasks are redone.
#
#SBATCH --job-name=staircase-workers
#SBATCH --requeue
set -u
threads=${SLURM_CPUS_PER_TASK:-1}
exec srun --cpus-per-task="$threads" --kill-on-bad-exit=0 --wait=0 worker --join "${1:?name the join file}" --threads "$threads"

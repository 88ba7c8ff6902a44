#!/bin/bash
# Computes a basis under Slurm, over as many allocations as it takes:
#
#   sbatch --nodes=4 --ntasks-per-node=1 --cpus-per-task=32 --time=24:00:00 run.sbatch problem.sing [FLAG...]
#
# Each task is a worker, and the coordinator runs beside those of the first node.
# Shortly before the wall-time limit it saves the run, and the job requeues itself.
# The problem's folder must be shared between the nodes. It gets problem.sing.ckpt,
# problem.sing.join and at last problem.sing.basis. Both programs must be on PATH.
#
#SBATCH --job-name=staircase
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@300
set -u
problem=${1:?name the problem file}
shift

coordinator run "$problem" --output "$problem.basis" --checkpoint "$problem.ckpt" \
	--threads 0 --listen :0 --advertise "$SLURMD_NODENAME" --join-file "$problem.join" "$@" &
coordinator=$!

out_of_time=false
trap 'out_of_time=true; kill -TERM $coordinator' USR1
# On scancel or preemption, stay until the coordinator has saved the run.
trap 'kill -TERM $coordinator' TERM

threads=${SLURM_CPUS_PER_TASK:-1}
srun --cpus-per-task="$threads" --kill-on-bad-exit=0 --wait=0 worker --join "$problem.join" --threads "$threads" &

# A trapped signal ends a wait early, with a status above 128.
wait $coordinator
status=$?
while ((status > 128)) && kill -0 $coordinator 2>/dev/null; do
	wait $coordinator
	status=$?
done

if ((status == 0)); then
	wait # for the workers, which leave by themselves
elif $out_of_time; then
	scontrol requeue "$SLURM_JOB_ID"
fi
exit $status

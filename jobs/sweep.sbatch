#!/bin/bash
# sbatch [sbatch's options] sweep.sbatch SETTINGS [--key value ...]
#
# Runs a sweep, and requeues itself until the sweep is finished. Options given to sbatch override these.
#SBATCH --job-name=drift
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@30
#SBATCH --requeue
#SBATCH --open-mode=append

# ---- SITE SETTINGS: edit here, or set these variables when you submit ----------------------------------
##SBATCH --partition=PARTITION
##SBATCH --account=ACCOUNT
##SBATCH --ntasks=128
# module load openmpi hdf5 sundials mpfr
program=${DRIFT:-drift}
launcher=${DRIFT_LAUNCHER:-srun}          # or mpirun; it may have options, as in "srun --mpi=pmix"
most_requeues=${DRIFT_MAX_REQUEUES:-100}
margin=${DRIFT_MARGIN:-45}                # seconds before the time limit at which the sweep is to end
# ---- END OF SITE SETTINGS ------------------------------------------------------------------------------

set -u
say() { echo "sweep.sbatch: $*" >&2; }

if [ $# -eq 0 ] || [ -z "${SLURM_JOB_ID:-}" ]; then
    say "usage: sbatch sweep.sbatch SETTINGS [--key value ...]"
    exit 2
fi
if ! program=$(command -v -- "$program"); then
    say "cannot find the program ${DRIFT:-drift}; put it on PATH, or set DRIFT"
    exit 2
fi

# The backstop. A signal that comes before the ranks can catch it would kill them, so it waits for the
# report file, which they make once they can.
warned=
trap 'warned=yes' USR1
report=$PWD/.drift-report-$SLURM_JOB_ID
if ! { echo probe >"$report"; } 2>/dev/null; then
    rm -f -- "$report"
    report=$(mktemp) || exit 1 # rank 0 is on this node
fi
rm -f -- "$report"
trap 'rm -f -- "$report"' EXIT

flags=(--report "$report" --job "${SLURM_CLUSTER_NAME:-slurm}/$SLURM_JOB_ID")
restarts=${SLURM_RESTART_COUNT:-0}
end=$(SLURM_TIME_FORMAT=%s squeue --noheader --job "$SLURM_JOB_ID" --format %e 2>/dev/null | head -n 1)
if [[ $end =~ ^[0-9]+$ ]]; then
    left=$((end - $(date +%s)))
    flags+=(--deadline $((end - (margin < left / 2 ? margin : left / 2))))
fi

read -r -a launch <<<"$launcher"
[ "${launch[0]##*/}" = srun ] && launch+=(--kill-on-bad-exit=1)
"${launch[@]}" "$program" sweep "$@" "${flags[@]}" &
child=$!
while kill -0 "$child" 2>/dev/null; do
    if [ -n "$warned" ] && [ -e "$report" ]; then
        say "warned of the time limit; stopping"
        kill -USR1 "$child"
        warned=
    fi
    sleep 0.2
done
wait "$child"
code=$?

# The program's own word counts, since a launcher may report a rank that it ended itself.
cells=0 paths=0
[ -s "$report" ] && read -r code cells paths <"$report"
if [ "$code" -ne 75 ]; then
    exit "$code"
elif [ $((cells + paths)) -eq 0 ]; then
    say "no work was done in this job, so it is not requeued; give it more time"
elif [ "$restarts" -ge "$most_requeues" ]; then
    say "requeued $restarts times already, which is the limit; submit it again to go on"
else
    say "requeueing after $cells cells and $paths saved paths"
    rm -f -- "$report"
    scontrol requeue "$SLURM_JOB_ID"
fi
exit 75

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
launcher=${DRIFT_LAUNCHER:-}              # srun or mpirun, with any options; else one that works is found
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

export SLURM_EXPORT_ENV=ALL # after sbatch --export, the tasks would lose what the modules have set
job=$SLURM_JOB_ID           # for one task of an array, that is the number of the whole array
[ -z "${SLURM_ARRAY_JOB_ID:-}" ] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
restarts=${SLURM_RESTART_COUNT:-0}
most_crashes=3 # in a row: more are the program's fault, not a node's
sound_seconds=600 # a run that lasts so long breaks the row
trial_seconds=120

# The backstop. A signal that comes before the ranks can catch it would kill them, so it waits for the
# report file, which they make once they can.
warned=
trap 'warned=yes' USR1
report=$PWD/.drift-report-$job
if ! { echo probe >"$report"; } 2>/dev/null; then
    rm -f -- "$report"
    report=$(mktemp) || exit 1 # rank 0 is on this node
fi
rm -f -- "$report"
trap 'rm -f -- "$report"' EXIT
crash_count=$report.crashes # outlasts a requeue

# requeue REASON: or says why not.
requeue() {
    if [ "$restarts" -ge "$most_requeues" ]; then
        say "requeued $restarts times already, which is the limit; submit it again to go on"
        return 1
    fi
    say "requeueing $1"
    rm -f -- "$report"
    scontrol requeue "$job"
}

# The launcher may notice a dead node before Slurm does. The job would then end as failed, and stay so.
after_crash() {
    local crashes=0
    [ "$restarts" -gt 0 ] && [ "$SECONDS" -lt "$sound_seconds" ] && [ -s "$crash_count" ] && read -r crashes <"$crash_count"
    if [ "$crashes" -ge "$most_crashes" ]; then
        say "the ranks have died $((crashes + 1)) times in a row, so the job is not requeued"
    else
        echo $((crashes + 1)) >"$crash_count"
        requeue "since a rank or its node has died" && exit 75
    fi
    rm -f -- "$crash_count"
    exit 1
}

nodes_answer() {
    timeout -k 5 "$trial_seconds" srun --overlap true </dev/null >/dev/null 2>&1
}

# When a node of the job last started. With ReturnToService=2, Slurm keeps a job running on a node that is back
# before it was missed, and the other ranks would wait for ever.
last_boot() {
    SLURM_TIME_FORMAT=%s scontrol show node "${SLURM_JOB_NODELIST:-}" 2>/dev/null |
        sed -n 's/.*BootTime=\([0-9][0-9]*\) .*/\1/p' | sort -n | tail -n 1
}

# Sets `launch` to the words of a launcher.
use_launcher() {
    read -r -a launch <<<"$1"
    [ "${launch[0]##*/}" != srun ] || launch+=(--kill-on-bad-exit=1)
}

# Slurm's own default is no MPI plugin, and which ones work depends on how the site built Slurm and MPI. So each
# is tried with the program itself.
find_launcher() {
    local candidates=("${launcher:-srun}") plugins candidate output failures=
    plugins=$(srun --mpi=list 2>&1)
    for candidate in pmix pmi2; do
        [[ $plugins != *$candidate* ]] || candidates+=("${candidates[0]} --mpi=$candidate")
    done
    [ -n "$launcher" ] || candidates+=(mpirun)
    for candidate in "${candidates[@]}"; do
        use_launcher "$candidate"
        if output=$(timeout -k 5 "$trial_seconds" "${launch[@]}" "$program" ranks 2>&1 </dev/null); then
            return
        fi
        failures+=$'\n'"---- $candidate:"$'\n'$(head -n 12 <<<"$output")
    done
    nodes_answer || after_crash
    say "no launcher can start $program; set DRIFT_LAUNCHER, or load its modules. These were tried:$failures"
    exit 2
}

flags=(--report "$report" --job "${SLURM_CLUSTER_NAME:-slurm}/$job")
end=$(SLURM_TIME_FORMAT=%s squeue --noheader --job "$job" --format %e 2>/dev/null | head -n 1)
if [[ $end =~ ^[0-9]+$ ]]; then
    left=$((end - $(date +%s)))
    flags+=(--deadline $((end - (margin < left / 2 ? margin : left / 2))))
fi

use_launcher "${launcher:-srun}"
if [ "${launch[0]##*/}" = srun ] && [[ $launcher != *--mpi* ]]; then
    find_launcher
fi
say "starting the ranks with ${launch[*]}"
booted=$(last_boot) next_look=$((SECONDS + 5))
"${launch[@]}" "$program" sweep "$@" "${flags[@]}" &
child=$!
while kill -0 "$child" 2>/dev/null; do
    if [ -n "$booted" ] && [ "$SECONDS" -ge "$next_look" ]; then
        next_look=$((SECONDS + 5 + (SECONDS < 3000 ? SECONDS / 10 : 300)))
        latest=$(last_boot)
        [ "${latest:-0}" -le $((booted + 5)) ] || after_crash # the time that Slurm works out wanders a little
    fi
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
if [ -s "$report" ]; then
    read -r code cells paths <"$report"
elif [ -e "$report" ] || { [ "$code" -ne 0 ] && [ "$code" -ne 2 ] && ! nodes_answer; }; then
    after_crash
fi
rm -f -- "$crash_count"
if [ "$code" -ne 75 ]; then
    exit "$code"
elif [ $((cells + paths)) -eq 0 ]; then
    say "no work was done in this job, so it is not requeued; give it more time"
else
    requeue "after $cells cells and $paths saved paths"
fi
exit 75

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
# From Slurm 22.05 on, srun may not take this from the job. A rank's threads need it.
[ -z "${SLURM_CPUS_PER_TASK:-}" ] || export SRUN_CPUS_PER_TASK=${SRUN_CPUS_PER_TASK:-$SLURM_CPUS_PER_TASK}
job=$SLURM_JOB_ID           # for one task of an array, that is the number of the whole array
[ -z "${SLURM_ARRAY_JOB_ID:-}" ] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
restarts=${SLURM_RESTART_COUNT:-0}
most_crashes=3 # in a row: more are the program's fault, not a node's
sound_seconds=600 # a run that lasts so long breaks the row
trial_seconds=120
round_seconds=5 most_silent_rounds=12 # a node that is silent for a minute has died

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
crash_count=$PWD/.drift-report-$job.crashes # outlasts a requeue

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
# Where the count cannot be kept, every earlier start of the job is taken for a crash.
after_crash() {
    local crashes=0 how="times in a row"
    [ "$restarts" -gt 0 ] && [ -s "$crash_count" ] && read -r crashes <"$crash_count"
    [ "$SECONDS" -lt "$sound_seconds" ] || crashes=0
    if ! { echo $((crashes + 1)) >"$crash_count"; } 2>/dev/null && [ "$SECONDS" -lt "$sound_seconds" ]; then
        crashes=$restarts how="times in a row, for all that can be known without writing in $PWD"
    fi
    if [ "$crashes" -ge "$most_crashes" ]; then
        say "the ranks have died $((crashes + 1)) $how, so the job is not requeued"
    else
        requeue "since a rank or its node has died" && exit 75
    fi
    rm -f -- "$crash_count"
    exit 1
}

nodes_answer() {
    timeout -k 5 "$trial_seconds" srun --overlap true </dev/null >/dev/null 2>&1
}

# Reads a line from each node in every round. True once a node has missed too many rounds, and false if the
# lines end. It counts rounds and not seconds, so that a job that is suspended loses no node.
a_node_falls_silent() {
    local -A heard
    local round=0 node last
    while read -r node; do
        if [ "${heard[node $node]:-}" = "$round" ]; then
            round=$((round + 1))
            for last in "${heard[@]}"; do
                [ $((round - last)) -le "$most_silent_rounds" ] || return 0
            done
        fi
        heard[node $node]=$round
    done
    return 1
}

# With ReturnToService=2, Slurm keeps a job running on a node that restarts before it is missed, and the other
# ranks would wait for ever. Slurm's controller must not be polled, so one step has every node report to this
# script. It ends with the job.
watch_nodes() {
    local nodes=${SLURM_JOB_NUM_NODES:-1}
    [ "$nodes" -gt 1 ] || return
    srun --overlap --job-name=drift-watch --mpi=none --nodes="$nodes" --ntasks="$nodes" --ntasks-per-node=1 \
        sh -c "trap '' USR1; while echo \$SLURM_NODEID; do sleep $round_seconds; done" </dev/null 2>/dev/null |
        { a_node_falls_silent && kill -USR2 $$; }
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
watching='' node_lost=''
trap 'node_lost=yes' USR2
"${launch[@]}" "$program" sweep "$@" "${flags[@]}" &
child=$!
while kill -0 "$child" 2>/dev/null; do
    [ -z "$node_lost" ] || after_crash
    if [ -z "$watching" ] && [ -e "$report" ]; then # after the ranks, which must not wait for its CPUs
        watching=yes
        watch_nodes &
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

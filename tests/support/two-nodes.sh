#!/bin/bash
# two-nodes.sh DIR up | down | on HOST COMMAND... | crash NODE | boot NODE
#
# A cluster on one machine, for root: a head and the nodes n1 and n2. Each has its own network namespace, host name,
# /dev/shm and DIR/local, and its own client of a network file system (MooseFS) at DIR/shared. No packet leaves the
# three namespaces. Slurm has no MPI setting, as it comes; its waits are shortened, and it has an urgent partition.
set -u
folder=$(realpath -m "$1") verb=$2
shift 2
tag=drift$(echo "$folder" | cksum | cut -d ' ' -f 1)
declare -A address=([head]=10.77.0.1 [n1]=10.77.0.11 [n2]=10.77.0.12)
PATH=$PATH:/usr/sbin

on() {
    nsenter -t "$(cat "$folder/$1.pid")" -n -u -i -m --wdns="${WORKING_FOLDER:-/}" \
        env SLURM_CONF="$folder/slurm.conf" "${@:2}"
}

# The namespace holds only what `boot` and `on` have started. Its cable is pulled first, so that its peers hear
# nothing, unless it is to fail loudly: then they see its connections close.
crash() {
    [ "${2:-}" != silently ] || ip -n "$tag-head" link set "$1" down
    # A process may end by itself between the list and the signal.
    ip netns pids "$tag-$1" 2>/dev/null | xargs -r kill -9 || true
}

start_servers() {
    on head mfsmaster -c "$folder/master.cfg" start
    on head mfschunkserver -c "$folder/chunk.cfg" start
    on head munged --force --socket="$folder/munge.sock" --key-file="$folder/munge.key" \
        --pid-file="$folder/munged.pid" --log-file="$folder/munged.log" --seed-file="$folder/munge.seed"
    on head slurmctld
}

boot() {
    [ "$1" = head ] || ip -n "$tag-head" link set "$1" up
    nsenter --net="/run/netns/$tag-$1" unshare --uts --ipc --mount sleep infinity </dev/null &>/dev/null &
    echo $! >"$folder/$1.pid"
    disown
    for _ in $(seq 200); do [ "$(cat "/proc/$(cat "$folder/$1.pid")/comm")" = sleep ] && break; sleep 0.05; done
    on "$1" sh -c "hostname $1; mount --bind '$folder/hosts' /etc/hosts
        mount -t tmpfs none /dev/shm; mount -t tmpfs none '$folder/local'"
    [ "$1" != head ] || start_servers
    on "$1" mfsmount "$folder/shared" -H "${address[head]}"
    [ "$1" != head ] || return 0
    rm -rf "$folder"/{spool,tmp}-"$1" && mkdir "$folder"/{spool,tmp}-"$1" # as a reboot leaves them
    on "$1" slurmd -b -N "$1"
} >>"$folder/log" 2>&1

configure() {
    mkdir -p "$folder"/{meta,chunk,disk,shared,local,state} && chmod 755 "$folder"
    for host in head n1 n2; do echo "${address[$host]} $host"; done >"$folder/hosts"
    echo 127.0.0.1 localhost >>"$folder/hosts"
    cp /var/lib/mfs/metadata.mfs.empty "$folder/meta/metadata.mfs"
    echo '* / rw,alldirs,admin,maproot=0:0' >"$folder/exports.cfg"
    echo "$folder/disk" >"$folder/disks.cfg"
    local user=$'WORKING_USER = root\nWORKING_GROUP = root\nNICE_LEVEL = 0'
    printf '%s\n' "$user" "DATA_PATH = $folder/meta" "EXPORTS_FILENAME = $folder/exports.cfg" >"$folder/master.cfg"
    printf '%s\n' "$user" "DATA_PATH = $folder/chunk" "HDD_CONF_FILENAME = $folder/disks.cfg" \
        "MASTER_HOST = head" >"$folder/chunk.cfg"
    mungekey -c -f -k "$folder/munge.key"
    cat >"$folder/slurm.conf" <<END
ClusterName=test
SlurmctldHost=head
SlurmUser=root
AuthInfo=socket=$folder/munge.sock,cred_expire=5
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool-%n
TmpFS=$folder/tmp-%n
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd-%n.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd-%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SlurmdTimeout=10
ReturnToService=2
MailProg=/bin/true
SchedulerParameters=batch_sched_delay=0,sched_interval=1
KillWait=5
UnkillableStepTimeout=180
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=n[1-2] CPUs=1 RealMemory=4000
PartitionName=normal Nodes=ALL Default=YES PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2
END
}

up() {
    configure
    for host in head n1 n2; do ip netns add "$tag-$host" && ip -n "$tag-$host" link set lo up; done
    ip -n "$tag-head" link add eth0 type bridge
    for node in n1 n2; do
        ip -n "$tag-head" link add "$node" type veth peer name eth0 netns "$tag-$node"
        ip -n "$tag-head" link set "$node" master eth0
    done
    for host in head n1 n2; do
        ip -n "$tag-$host" address add "${address[$host]}/24" dev eth0
        ip -n "$tag-$host" link set eth0 up
        boot "$host"
    done
    for _ in $(seq 200); do [ "$(on head sinfo -h -p normal -o %D%t)" = 2idle ] && return; sleep 0.2; done
    echo "the cluster did not start:" >&2
    cat "$folder/log" >&2
    return 1
}

down() {
    for host in n1 n2 head; do
        crash "$host"
        ip netns delete "$tag-$host"
    done
}

case $verb in
up) up ;;
down) down ;;
on) on "$@" ;;
crash) crash "$@" ;;
boot) boot "$@" ;;
*) echo "unknown verb: $verb" >&2 && exit 2 ;;
esac

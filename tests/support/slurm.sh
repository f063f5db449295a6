#!/bin/bash
# A small SLURM with all its files in DIRECTORY. Says "ready", crashes each node that is named on its standard input,
# and ends when that does.
#   unshare --net --pid --fork --kill-child --mount-proc slurm.sh DIRECTORY
# The daemons listen on every address, hence the network namespace. As the first process of a PID namespace, this
# script takes every daemon and job with it, however it ends.
set -eu
[ $$ -eq 1 ] || { echo "slurm.sh needs namespaces of its own" >&2 && exit 2; }
home=$1
export SLURM_CONF=$home/slurm.conf

ip link set lo up
ip addr add 127.0.0.2/8 dev lo # Names resolve only on a host with an address besides 127.0.0.1.
mount -t tmpfs tmpfs /dev/shm  # for what killed ranks leave there
mkdir "$home/state" "$home/spool" "$home/tmp"

# Long timeouts and OverTimeLimit keep a busy machine from looking like a broken one.
cat >"$SLURM_CONF" <<END
ClusterName=terrace
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket,cred_expire=10
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool/%n
TmpFS=$home/tmp
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd-%n.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd-%n.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MessageTimeout=30
BatchStartTimeout=60
OverTimeLimit=10
MinJobAge=3600
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=main NodeAddr=127.0.0.1 Port=7000 CPUs=64
NodeName=contested NodeAddr=127.0.0.1 Port=7001 CPUs=2
NodeName=frail1 NodeAddr=127.0.0.1 Port=7002 CPUs=1
NodeName=frail2 NodeAddr=127.0.0.1 Port=7003 CPUs=1
NodeName=frail3 NodeAddr=127.0.0.1 Port=7004 CPUs=1
PartitionName=all Nodes=main Default=YES
PartitionName=strict Nodes=main OverTimeLimit=0
PartitionName=low Nodes=contested PriorityTier=1 GraceTime=600
PartitionName=high Nodes=contested PriorityTier=2
PartitionName=frail Nodes=frail[1-3]
END

mungekey --create --keyfile="$home/munge.key"
munged --force --key-file="$home/munge.key" --socket="$home/munge.socket" --pid-file="$home/munge.pid" \
    --log-file="$home/munge.log" --seed-file="$home/munge.seed"
slurmctld -c
declare -A nodes
for node in main contested frail{1..3}; do
    # shellcheck disable=SC2016
    unshare --uts --pid --fork --kill-child --mount-proc \
        bash -c 'hostname "$0" && slurmd -N "$0" && sleep infinity; exit' "$node" >&2 &
    nodes[$node]=$!
done
until [ "$(sinfo --noheader --format=%t | sort -u)" = idle ]; do
    [ "$SECONDS" -lt 60 ] || { tail -n 5 "$home"/*.log >&2 && exit 1; }
    sleep 0.3
done
echo ready
while read -r node; do kill -KILL "${nodes[$node]}"; done

#!/bin/bash
# A one-node SLURM with all its files in DIRECTORY. Says "ready", and ends when its standard input does.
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
SlurmdSpoolDir=$home/spool
TmpFS=$home/tmp
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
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
NodeName=localhost NodeAddr=127.0.0.1 CPUs=64
PartitionName=all Nodes=localhost Default=YES State=UP
END

mungekey --create --keyfile="$home/munge.key"
munged --force --key-file="$home/munge.key" --socket="$home/munge.socket" --pid-file="$home/munge.pid" \
    --log-file="$home/munge.log" --seed-file="$home/munge.seed"
slurmctld -c
slurmd -N localhost
until [ "$(sinfo --noheader --format=%t)" = idle ]; do
    [ "$SECONDS" -lt 60 ] || { tail -n 5 "$home"/*.log >&2 && exit 1; }
    sleep 0.3
done
echo ready
read -r _ || true

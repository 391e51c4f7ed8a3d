#!/usr/bin/env bash
# Try the Slurm profile for real: start a private one-node cluster on 127.0.0.1, which kills jobs
# that pass their memory. Run a sharded sweep on it, and compare its motifs with those of one local
# search. Then run a study: that of the config file given as an argument, or else the demo.
#
# Needs root, Debian's slurm-wlm and munge, and `snakemake` and `ems` on PATH with the slurm extra.
set -euo pipefail

project=$(cd "$(dirname "$0")/../.." && pwd)
study=${1:+$(realpath "$1")}
cluster=$(mktemp -d)
chmod 755 "$cluster"
export SLURM_CONF=$cluster/slurm.conf
daemons=()

stop() {
    status=$?
    if ((status)); then find "$cluster" -name "*.log" -exec tail -v -n 15 {} + >&2; fi
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$cluster"
}
trap stop EXIT

node=$(hostname -s)
cat >"$SLURM_CONF" <<CONF
ClusterName=loopback
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$cluster/munge.socket
StateSaveLocation=$cluster/state
SlurmdSpoolDir=$cluster/spool
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdPidFile=$cluster/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=task=1
JobAcctGatherParams=OverMemoryKill
MinJobAge=86400
NodeName=$node NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
mkdir "$cluster/state" "$cluster/spool" "$cluster/work" "$cluster/bin"

# The plugin clears SLURM_CONF before it calls srun, which would then look for another cluster.
printf '#!/bin/sh\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$cluster/bin/srun"
chmod +x "$cluster/bin/srun"
export PATH=$cluster/bin:$PATH

mungekey --create --keyfile "$cluster/munge.key"
munged --foreground --key-file "$cluster/munge.key" --socket "$cluster/munge.socket" \
    --pid-file "$cluster/munged.pid" --seed-file "$cluster/munge.seed" &>"$cluster/munged.log" &
daemons+=($!)
sleep 1
for daemon in slurmctld slurmd; do
    "$daemon" -D &>"$cluster/$daemon.log" &
    daemons+=($!)
done
for _ in {1..30}; do
    state=$(sinfo --noheader --format %T 2>/dev/null || true)
    [[ $state == idle ]] && break
    sleep 1
done
[[ $state == idle ]] || {
    echo "the Slurm node did not come up (state: ${state:-none})" >&2
    exit 1
}

cd "$cluster/work"
if srun --mem 50 python3 -c 'import time; held = b"x" * 300_000_000; time.sleep(20)' 2>/dev/null; then
    echo "this Slurm lets a job pass its memory limit" >&2
    exit 1
fi

submit() {
    snakemake --snakefile "$project/Snakefile" --profile "$project/workflow/profiles/slurm" \
        --slurm-status-command squeue --slurm-no-account --retries 0 \
        --slurm-init-seconds-before-status-checks 3 --seconds-between-status-checks 3 "$@"
}

echo "instances: [{l: 15, d: 4, shards: 3}]" >sweep.yaml
submit --configfile sweep.yaml -- results/planted/l15_d4/r1/verified.tsv

search=results/planted/l15_d4/r1
ems find "$search/sequences.fa" -l 15 -d 4 | cmp - "$search/auto.merged.txt"
jobs=$(squeue --noheader --states COMPLETED | wc -l)
((jobs >= 3))
echo "Slurm completed $jobs jobs, and the merged shards equal a local search."

ems example demo
ems workflow --init
submit --configfile "${study:-config/study.yaml}"
grep -q finding results/study/enrichment.tsv
echo "The study finished within its memory limits, at the first attempt."

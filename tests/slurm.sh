#!/usr/bin/env bash
# Runs a split scan and a simulation on a real one-node Slurm, on loopback, and compares them with a local run.
# For a throwaway machine: it needs root, Debian's slurmctld, slurmd, slurm-client and munge, and the slurm extra.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
conf=/etc/slurm/slurm.conf # the executor plugin drops SLURM_CONF, so only the default place works
host=$(hostname -s)

refuse() { echo "Refusing to run: $1" >&2; exit 2; }
for existing in "$conf" /etc/slurm-llnl/slurm.conf /usr/local/etc/slurm.conf /run/slurm/conf; do
  if [ -e "$existing" ] || [ -L "$existing" ]; then refuse "this machine has a Slurm config at $existing."; fi
done
[ -z "${SLURM_CONF:-}${SLURM_CONF_SERVER:-}" ] || refuse "the environment names a Slurm config."
[ "$(id -u)" = 0 ] || refuse "it needs root."
for tool in munged slurmctld slurmd sbatch forecause; do command -v $tool >/dev/null || refuse "$tool is not on PATH."; done
# Slurm listens on the address of the host's own name.
[[ $(getent ahostsv4 "$host") == 127.* ]] || refuse "$host does not resolve to a loopback address."

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
clean_up() {
  if [ ${#daemons[@]} -gt 0 ]; then kill "${daemons[@]}" 2>/dev/null || true; fi
  wait || true
  rm -rf "$conf" "$work"
}
trap clean_up EXIT
cd "$work"
mkdir -p state spool "$(dirname $conf)"

cat >$conf <<CONF
ClusterName=loopback
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=$work/completed.txt
MinJobAge=600
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=$host Default=YES State=UP
CONF

(umask 077 && head -c 1024 /dev/urandom >munge.key)
munged --foreground --force --socket "$work/munge.socket" --key-file "$work/munge.key" \
  --pid-file "$work/munged.pid" --seed-file "$work/munged.seed" >munged.log 2>&1 &
daemons+=($!)
sleep 1
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D >slurmd.log 2>&1 &
daemons+=($!)
for _ in $(seq 30); do [ "$(sinfo -h -o %t 2>/dev/null)" = idle ] && break || sleep 1; done
[ "$(sinfo -h -o %t)" = idle ] || { tail ./*.log >&2; exit 1; }

cat >config.yaml <<CONFIG
datasets:
  us: {path: "$checkout/examples/macro.csv", transform: [log, diff]}
scans:
  economy: {dataset: us, pairs_per_job: 15}
studies:
  power: {design: bai-power, runs: 1500, runs_per_job: 500, betas: {200: [0, 0.1]}, offsets: [1, 2], radii: [1.5]}
CONFIG
sed -E 's/(pairs|runs)_per_job: [0-9]+/\1_per_job: 100000/' config.yaml >unsplit.yaml

forecause run unsplit.yaml --out local
# This Slurm has no accounting database, so only squeue can tell how a job ended.
timeout 900 forecause run config.yaml --out cluster -- --profile "$checkout/profiles/slurm" --slurm-status-command squeue

for file in economy/result.json economy/table.csv power/result.json report.html; do
  cmp "local/results/$file" "cluster/results/$file"
done
jobs=$(grep -c JobState=COMPLETED completed.txt)
[ "$jobs" -ge 6 ] || { echo "Only $jobs jobs went through Slurm." >&2; exit 1; }
echo "$jobs Slurm jobs gave the same result files as one local run."

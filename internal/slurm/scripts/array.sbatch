#!/bin/sh
#SBATCH --job-name=wdmsim
#SBATCH --array=1-{{.Shards}}{{if .AtOnce}}%{{.AtOnce}}{{end}}
#SBATCH --chdir={{sbatch .Home}}
#SBATCH --output=shard-%a.log
#SBATCH --open-mode=append
{{range .Directives}}#SBATCH {{.}}
{{end}}
# One shard of the study. A task that is run again goes on where it stopped.
exec ./wdmsim run {{shell (print .Home "/scenario.toml")}} \
    --shard "$SLURM_ARRAY_TASK_ID/{{.Shards}}" --out "shard-$SLURM_ARRAY_TASK_ID" \
    --workers "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"

#!/bin/sh
# Submits the array, and the merge to follow it. To run only some tasks again,
# name them as for sbatch --array: sh submit.sh 2,5
set -eu
cd {{shell .Home}}
array=$(sbatch --parsable ${1:+"--array=$1"} array.sbatch)
array=${array%%;*} # without the name of the cluster
merge=$(sbatch --parsable --dependency="afterok:$array" --kill-on-invalid-dep=yes merge.sbatch)
echo "Submitted the array as job $array, and the merge as job ${merge%%;*}."

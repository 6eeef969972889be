#!/bin/sh
# A job's status. Snakemake asks once for each job in every round, on the login node, so this answers from the
# scheduler's last listing while that is fresh. Anything else is for scheduler.py, which takes far longer to start.
ledger=${MDLH_CLUSTER_LEDGER:-.snakemake/cluster}
if [ -r "$ledger/active.txt" ]; then
    {
        read -r fresh_until
        while read -r job token; do
            if [ "$job" = "$1" ] && [ ! -e "$ledger/$token.exit" ] && [ "$(date +%s)" -lt "$fresh_until" ]; then
                echo running
                exit
            fi
        done
    } <"$ledger/active.txt"
fi
exec python "$(dirname "$0")/scheduler.py" status "$1"

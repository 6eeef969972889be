#!/usr/bin/env python3
"""Submit, watch and cancel jobs on PBS, Torque, SGE or LSF, for Snakemake's cluster-generic executor."""

import os
import sys

from mdlh.cluster.commands import main
from mdlh.cluster.ledger import Patience

# Your site's settings. Empty ones leave the cluster's defaults.
SCHEDULER = os.environ.get("MDLH_SCHEDULER", "pbs")  # pbs (OpenPBS and PBS Professional), torque, sge or lsf
ACCOUNT = ""
QUEUE = ""
# Seconds between questions to the scheduler, for the word of a job that has left the queue, and for any answer.
PATIENCE = Patience(between_questions=15, for_last_word=60, for_answer=1800)

# To change how jobs are requested, see docs/cluster.md.

if __name__ == "__main__":
    main(sys.argv[1:], SCHEDULER, ACCOUNT, QUEUE, PATIENCE)

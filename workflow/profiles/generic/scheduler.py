#!/usr/bin/env python3
"""Submit, watch and cancel jobs on PBS, Torque, SGE or LSF, for Snakemake's cluster-generic executor."""

import sys
from pathlib import Path

from mdlh.study.cluster.site import main

if __name__ == "__main__":
    main(sys.argv[1:], Path(__file__).with_name("site.yaml"))

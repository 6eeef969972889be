#!/usr/bin/env bash
# This runs in the workflow's folder, inside the new environment (see mdlh/cluster/conda.py). In a folder made by
# `mdlh init`, set MDLH_SOURCE to the wheel or git URL that mdlh was installed from.
set -euo pipefail
python -m pip install -r envs/requirements.txt
if [ -n "${MDLH_SOURCE:-}" ]; then
  python -m pip install --no-deps "$MDLH_SOURCE"
else
  python -m pip install --no-deps --editable .
fi

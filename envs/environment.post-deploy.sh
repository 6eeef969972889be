#!/usr/bin/env bash
# This runs in the workflow's folder, inside the new environment. mdlh/cluster/conda.py sets MDLH_SOURCE, unless that
# folder is mdlh's own checkout.
set -euo pipefail
python -m pip install -r envs/requirements.txt
if [ -n "${MDLH_SOURCE:-}" ]; then
  python -m pip install --no-deps "$MDLH_SOURCE"
else
  python -m pip install --no-deps --editable .
fi

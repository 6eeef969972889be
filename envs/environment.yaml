# For `--software-deployment-method conda`. environment.post-deploy.sh installs the pinned packages.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip

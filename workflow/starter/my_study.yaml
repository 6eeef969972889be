# A small study of my_method.py. Run it with: snakemake --cores 2 --configfile my_study.yaml

name: my_study
replicates: 10
g7: null
reference: mine
tuning: cross_validated

# For a standard suite, put `suite: paper`, `suite: random` or `suite: public` in place of these.
settings:
  short: { n_types: 4, horizon: 100, comp_draws: 100, label: "$T = 100$" }
  long: { n_types: 4, horizon: 400, comp_draws: 100, label: "$T = 400$" }

methods:
  mine: { file: my_method.py, label: My method, params: { lag: [0.25, 0.5, 1] } }
  mdlh:
  bic:

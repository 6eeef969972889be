# The paper's experiment. docs/config.md lists every key.
# Another --configfile takes from here what it leaves out; its `settings` and `methods` replace these.

name: paper # results go to results/paper/
seed: 2022
replicates: 100
batch_size: 50 # replicates in one job; results do not depend on it
threshold: 0.01 # a kernel norm over this is an edge; selection methods report their own graph

comp:
  luckiness: uniform # v = 1
  shard_size: 500 # draws in one job; tables do not depend on it

# Baselines are U(0.5, 1), kernel norms U(0.1, 0.2), the decay is 1, and every type excites itself.
settings:
  p7_T200: &dense
    n_types: 7
    horizon: 200
    scenario: bernoulli
    params: { edge_probability: 0.3 }
    comp_draws: 1000
  p7_T400: { <<: *dense, horizon: 400 }
  p7_T700: { <<: *dense, horizon: 700 }
  p20_T500: &sparse
    n_types: 20
    horizon: 500
    scenario: bounded_degree
    params: { max_parents: 1 }
    max_parents: 1 # what the searches are told
    comp_draws: 500
  p20_T1300: { <<: *sparse, horizon: 1300 }
  p20_T2000: { <<: *sparse, horizon: 2000 }

# Lists in `params` become a grid.
methods:
  # The paper's rows. Its row IC is the best of aic, bic and hq.
  mdlh:
  adm4:
    params:
      C: &C [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]
      lasso_nuclear_ratio: [0, 0.1, 0.5, 0.9, 1]
  nphc:
    params:
      - { penalty: [l1, l2, elasticnet], C: *C, integration_support: &supports [0.5, 1, 2] }
      - { penalty: none, integration_support: *supports }
  ml:
    params: &penalties
      - { penalty: [l1, l2, elasticnet], C: *C }
      - { penalty: none }
  ls:
    params: *penalties
  random:

  # Not in the paper.
  mixture:
    label: Mixture, best expected F1
    params: { rule: f1 } # the default rule takes the edges with probability over 0.5
  mdlh_pooled:
  mmlh:
  aic:
  bic:
  hq:
  adm4_converged: # at tick's default rho of 0.1, ADM4 stops before its penalty acts
    use: adm4
    label: ADM4, converged
    params: { rho: 1000, C: [0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2], lasso_nuclear_ratio: [0.5, 1] }
  ml_free_baseline: # tick's penalty also shrinks the baseline, which invites false edges
    use: ml
    label: ML, free baseline
    params: { penalty: [l1, l2, elasticnet], C: *C, penalize_baseline: false }
  self_only:
  ceiling: # a bound that knows the generator

g7:
  volatility: null # a path, or `download`; without it the committed shock dates are used
  window: 252 # trading days
  quantile: 0.8
  horizon: 400
  methods:
    mdlh:
    ml:
      label: ML, elastic net
      params: { penalty: elasticnet, C: *C }
    mixture:

datasets: [] # your own events; see workflow/configs/alarms.yaml

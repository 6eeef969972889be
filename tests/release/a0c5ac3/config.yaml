name: paper
seed: 2022
replicates: 100
batch_size: 50
threshold: 0.01
comp: {luckiness: uniform, shard_size: 500}
settings:
  p7_T200:
    n_types: 7
    horizon: 200
    scenario: bernoulli
    params: &id001 {edge_probability: 0.3}
    comp_draws: 1000
  p7_T400:
    n_types: 7
    horizon: 400
    scenario: bernoulli
    params: *id001
    comp_draws: 1000
  p7_T700:
    n_types: 7
    horizon: 700
    scenario: bernoulli
    params: *id001
    comp_draws: 1000
  p20_T500:
    n_types: 20
    horizon: 500
    scenario: bounded_degree
    params: &id002 {max_parents: 1}
    max_parents: 1
    comp_draws: 500
  p20_T1300:
    n_types: 20
    horizon: 1300
    scenario: bounded_degree
    params: *id002
    max_parents: 1
    comp_draws: 500
  p20_T2000:
    n_types: 20
    horizon: 2000
    scenario: bounded_degree
    params: *id002
    max_parents: 1
    comp_draws: 500
methods:
  mdlh: null
  adm4:
    params:
      C: &id003 [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]
      lasso_nuclear_ratio: [0, 0.1, 0.5, 0.9, 1]
  nphc:
    params:
    - penalty: [l1, l2, elasticnet]
      C: *id003
      integration_support: &id004 [0.5, 1, 2]
    - penalty: none
      integration_support: *id004
  ml:
    params: &id005
    - penalty: [l1, l2, elasticnet]
      C: *id003
    - {penalty: none}
  ls:
    params: *id005
  random: null
  mixture:
    label: Mixture, best expected F1
    params: {rule: f1}
  mdlh_pooled: null
  mmlh: null
  aic: null
  bic: null
  hq: null
  adm4_converged:
    use: adm4
    label: ADM4, converged
    params:
      rho: 1000
      C: [0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2]
      lasso_nuclear_ratio: [0.5, 1]
  ml_free_baseline:
    use: ml
    label: ML, free baseline
    params:
      penalty: [l1, l2, elasticnet]
      C: *id003
      penalize_baseline: false
  self_only: null
  ceiling: null
g7:
  volatility: null
  window: 252
  quantile: 0.8
  horizon: 400
  methods:
    mdlh: null
    ml:
      label: ML, elastic net
      params:
        penalty: elasticnet
        C: *id003
    mixture: null
datasets: []

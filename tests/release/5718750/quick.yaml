# The real pipeline at a small size: three settings, 10 replicates and short grids.

name: quick
replicates: 10

settings:
  p7_T200: { n_types: 7, horizon: 200 }
  p7_T400: { n_types: 7, horizon: 400 }
  p20_T500: { n_types: 20, horizon: 500, scenario: bounded_degree, max_parents: 1, comp_draws: 500 }

methods:
  mdlh:
  adm4:
    params: { C: [1, 1000], lasso_nuclear_ratio: 0.5 }
  nphc:
    params: { penalty: [l1, l2], C: [20, 200, 2000], integration_support: 1 }
  ml:
    params: &penalties
      - { penalty: [l1, l2], C: [20, 200, 2000] }
      - { penalty: none }
  ls:
    params: *penalties
  random:
  mixture:
    label: Mixture, best expected F1
    params: { rule: f1 }
  mdlh_pooled:
  mmlh:
  aic:
  bic:
  hq:
  adm4_converged:
    use: adm4
    label: ADM4, converged
    params: { rho: 1000, C: [0.02, 0.05, 0.1], lasso_nuclear_ratio: 1 }
  self_only:
  ceiling:

g7:
  stability: { comp_seeds: 2 }

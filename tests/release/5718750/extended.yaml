# Regimes that the paper does not try. Run it with `make extended`.

name: extended
replicates: 40
batch_size: 20

settings:
  cascade: { n_types: 7, horizon: 200, scenario: cascade, self_loops: free }
  unequal_strengths: { n_types: 10, horizon: 1000, scenario: unequal_strengths, comp_draws: 500 }
  no_edges: { n_types: 10, horizon: 500, scenario: no_edges, self_loops: free, comp_draws: 500 }
  told_decay_low: { n_types: 7, horizon: 700, decay: 1, told_decay: 0.33 }
  told_decay_high: { n_types: 7, horizon: 700, decay: 1, told_decay: 3 }
  p100: { n_types: 100, horizon: 1000, scenario: bounded_degree, max_parents: 1, comp_draws: 200 }

methods:
  mdlh:
  mixture:
    label: Mixture, best expected F1
    params: { rule: f1 }
  mixture_median:
    use: mixture
    label: Mixture, probability over 0.5
  mdlh_pooled:
  mmlh:
  mmlh_or_none: # its authors' program gives every type a parent
    use: mmlh
    label: MMLH, may be empty
    params: { allow_empty: true, hessian: own }
  aic:
  bic:
  self_only:
  ceiling: # runs where the generator is one of the paper's two

g7: null

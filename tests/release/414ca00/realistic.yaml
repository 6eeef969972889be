# Logs with the troubles of real ones. Run it with `make realistic`.
# Time counts in mean delays of an ordinary edge: at ten minutes each, the horizon is 60 days.

name: realistic
replicates: 6

settings:
  clean: &log
    n_types: 10
    horizon: 8640
    scenario: messy
    self_loops: free
    diagonal: false
    max_parents: 3
    comp_draws: 100
  office_hours: { <<: *log, params: { troubles: [office_hours] } }
  growth: { <<: *log, params: { troubles: [growth] } }
  load: { <<: *log, params: { troubles: [load] } }
  hidden_cause: { <<: *log, params: { troubles: [hidden_cause] } }
  outages: { <<: *log, params: { troubles: [outages] } }
  unequal_groups: { <<: *log, params: { troubles: [unequal_groups] } }
  rare_types: { <<: *log, params: { troubles: [rare_types] } }
  peaked_delays: { <<: *log, params: { troubles: [peaked_delays] } }
  mixed_delays: { <<: *log, params: { troubles: [mixed_delays] } }
  power_law: { <<: *log, params: { troubles: [power_law] } }
  coarse_clock: { <<: *log, params: { troubles: [coarse_clock] } }
  all_together: { <<: *log, params: { troubles: &all [office_hours, growth, load, mixed_delays] } }
  # Without a true cross edge, F1 is the share of logs in which none is reported.
  no_edges: { <<: *log, params: { troubles: *all, edge_probability: 0 } }
  both_signs: { <<: *log, scenario: both_signs }
  both_signs_changing: { <<: *log, scenario: both_signs, params: { troubles: [office_hours, growth, load] } }
  refractory: { <<: *log, scenario: both_signs, params: { refractory: 0.5 } }

methods:
  mdlh:
  adm4:
    params: { C: &C [1, 10, 100, 1000], lasso_nuclear_ratio: 0.5 }
  nphc:
    params:
      - { penalty: none, integration_support: &supports [1, 5] }
      - { penalty: l1, C: [100, 10000, 1000000], integration_support: *supports }
  ml:
    params: { penalty: [l1, l2], C: *C }
  ls:
    params: { penalty: [l1, l2], C: *C }
  mixture_default:
  mixture_inhibition:
    use: mixture_default
    label: Mixture, with inhibition
    params: { inhibition: true }
  mixture:
    label: Mixture, plain
  bic:

g7: null

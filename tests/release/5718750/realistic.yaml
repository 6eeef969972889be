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

  # Logs that machines write. In the first three, a tick is 20 delays: a week of seconds, with delays of 50 ms.
  same_tick: &ticks { <<: *log, horizon: 12096000, told_decay: 0.05, params: { troubles: [same_tick] } }
  same_tick_shuffled: { <<: *ticks, params: { troubles: [same_tick, shuffled_rows] } }
  same_tick_sorted: { <<: *ticks, params: { troubles: [same_tick, sorted_rows] } }
  duplicates: { <<: *log, params: { troubles: [duplicates] } }
  timers: { <<: *log, params: { troubles: [timers] } }
  timeouts: { <<: *log, params: { troubles: [timeouts] } }
  jitter: { <<: *log, horizon: 259200, params: { troubles: [jitter] } } # 60 days, with delays of 20 s
  polling: { <<: *log, params: { troubles: [polling] } }
  incidents: { <<: *log, params: { troubles: [incidents] } }
  hidden_types: { <<: *log, params: { troubles: [hidden_types] } }
  procedure: { <<: *log, scenario: procedure }

  # Logs that know more than times and types. Only the rows of `mixture_default` use that.
  stimulus: { <<: *log, scenario: stimulus }
  sizes: { <<: *log, scenario: sizes }
  useless_columns: { <<: *log, scenario: useless_columns }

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
  follows:
    params: { min_score: &scores [2, 3, 5, 8, 13], min_dependency: [-1, 0.1, 0.5] }
  correlogram:
    params: { window: [0.3, 1, 3, 10], min_score: *scores, ties: [false, true] }

g7: null

# Logs whose graph and troubles are drawn at random. Run it with `make random`; docs/benchmark.md explains it.

name: random
batch_size: 10
g7: null

settings:
  # Look at these as closely as you like.
  development_2: &log { scenario: random_log, self_loops: free, diagonal: false, n_types: 2, replicates: 12 }
  development_3: { <<: *log, n_types: 3, replicates: 20 }
  development_4: { <<: *log, n_types: 4, replicates: 20 }
  development_6: { <<: *log, n_types: 6, replicates: 30 }
  development_8: { <<: *log, n_types: 8, replicates: 24 }
  development_12: { <<: *log, n_types: 12, replicates: 20 }
  development_20: { <<: *log, n_types: 20, replicates: 16 }
  development_30: { <<: *log, n_types: 30, replicates: 4 }
  development_50: { <<: *log, n_types: 50, replicates: 4 }
  # These are only for the published figures. Never let them guide a change.
  published_2: &blind { <<: *log, blind: true }
  published_3: { <<: *blind, n_types: 3, replicates: 20 }
  published_4: { <<: *blind, n_types: 4, replicates: 20 }
  published_6: { <<: *blind, n_types: 6, replicates: 30 }
  published_8: { <<: *blind, n_types: 8, replicates: 24 }
  published_12: { <<: *blind, n_types: 12, replicates: 20 }
  published_20: { <<: *blind, n_types: 20, replicates: 16 }
  published_30: { <<: *blind, n_types: 30, replicates: 4 }
  published_50: { <<: *blind, n_types: 50, replicates: 4 }

# The first is examined in detail, unless you add a method of your own.
methods:
  mixture_default:
  mixture:
    label: Mixture, plain
  follows:
    params: { min_score: &scores [3, 5, 8], min_dependency: [-1, 0.1, 0.5] }
  correlogram:
    params: { window: [0.3, 1, 3], min_score: *scores, ties: [false, true] }

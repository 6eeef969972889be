# A few of the logs of ablation.yaml, for daily work. Run it with `make ablation-small`.

name: ablation-small
batch_size: 4
g7: null

settings:
  development_3: &log { scenario: random_log, self_loops: free, diagonal: false, n_types: 3, replicates: 8 }
  development_6: { <<: *log, n_types: 6, replicates: 12 }

# The default method is told no half-life. One is given only to spare its estimate.
datasets:
  - { public: openssh, compare: &any { half_life: 1 }, discover: false }
  - { public: junction, compare: *any, discover: false }
  - { public: volleyball, compare: *any, discover: false }

methods:
  ablation:

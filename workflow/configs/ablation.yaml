# The default method with each of its mechanisms taken out. Run it with `make ablation`; docs/benchmark.md explains it.

name: ablation
batch_size: 4
g7: null

# The development half of random.yaml: a log's seed follows from its setting's name.
settings:
  development_2: &log { scenario: random_log, self_loops: free, diagonal: false, n_types: 2, replicates: 12 }
  development_3: { <<: *log, n_types: 3, replicates: 20 }
  development_4: { <<: *log, n_types: 4, replicates: 20 }
  development_6: { <<: *log, n_types: 6, replicates: 30 }
  development_8: { <<: *log, n_types: 8, replicates: 24 }
  development_12: { <<: *log, n_types: 12, replicates: 20 }
  development_20: { <<: *log, n_types: 20, replicates: 16 }
  development_30: { <<: *log, n_types: 30, replicates: 4 }
  development_50: { <<: *log, n_types: 50, replicates: 4 }

# The microwave sets are left out, since their graphs barely show in the times and should guide nothing.
# So are the three largest simulated sets, which would double the time.
# The default method is told no half-life. One is given only to spare its estimate.
datasets:
  - { public: subway-red, compare: &any { half_life: 1 }, discover: false }
  - { public: subway-orange, compare: *any, discover: false }
  - { public: subway-orange-120s, compare: *any, discover: false }
  - { public: subway-orange-300s, compare: *any, discover: false }
  - { public: openssh, compare: *any, discover: false }
  - { public: boutique, compare: *any, discover: false }
  - { public: receipt, compare: *any, discover: false }
  - { public: helpdesk, compare: *any, discover: false }
  - { public: chat, compare: *any, discover: false }
  - { public: football, compare: *any, discover: false }
  - { public: flights, compare: *any, discover: false }
  - { public: junction, compare: *any, discover: false }
  - { public: volleyball, compare: *any, discover: false }
  - { public: wireless, compare: *any, discover: false }
  - { public: csl2023, compare: *any, discover: false }
  - { public: spycon-tiny, compare: *any, discover: false }

# For some mechanisms only, or several together: ablation: { params: { without: [nothing, timers, loads+profiles] } }
methods:
  ablation:

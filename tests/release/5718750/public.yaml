# Every method on the public logs with a known graph. Run it with `make public`.
# The logs are downloaded from their authors, unless MDLH_DATA_DIR has them.

name: public
settings: {}
g7: null

# `half_life` is what the methods with one exponential kernel are told. Each is the mixture code's estimate of the log's
# typical delay, made without the true graph. They are fixed here, so that no other row moves when that method changes.
datasets:
  - { public: subway-red, held_out: true, compare: { half_life: 161.5, max_parents: 2 } }
  - { public: subway-orange, held_out: true, compare: { half_life: 101.6, max_parents: 2 } }
  - { public: subway-orange-120s, held_out: true, compare: { half_life: 105.1, max_parents: 2 } }
  - { public: subway-orange-300s, held_out: true, compare: { half_life: 171.2, max_parents: 2 } }
  - { public: openssh, held_out: true, compare: { half_life: 2.083, max_parents: 2 } }
  - { public: boutique, held_out: true, compare: { half_life: 4171000, max_parents: 2 } }
  - { public: boutique, name: boutique-ends, until: end, held_out: true }
  - { public: receipt, held_out: true, compare: { half_life: 45.92, max_parents: 2 } }
  - { public: helpdesk, held_out: true, compare: { half_life: 30.05, max_parents: 2 } }
  - { public: chat, held_out: true, compare: { half_life: 66.82, max_parents: 2 } }
  - { public: football, held_out: true, compare: { half_life: 5.122, max_parents: 2 } }
  - { public: wireless, held_out: true, compare: { half_life: 161.3, max_parents: 2 } }
  - { public: microwave-24, held_out: true, compare: { half_life: 13.44, max_parents: 2 } }
  - { public: microwave-25, held_out: true, compare: { half_life: 10.97, max_parents: 2 } }
  - { public: csl2023, held_out: true, compare: { half_life: 20.21, max_parents: 2 } }
  - { public: causalnet, held_out: true, compare: { half_life: 6.408, max_parents: 2 } }
  - { public: spycon-long, held_out: true, compare: { half_life: 0.0128, max_parents: 2 } }
  - { public: spycon-tiny, held_out: true, compare: { half_life: 0.002544, max_parents: 2 } }
  - { public: ren-20, inhibition: true, held_out: true, compare: { half_life: 12.81, max_parents: 2 } }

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
  # These two need `make baselines`. A grid point that has not finished within the seconds is shown as a timeout.
  thp:
    params: { speed: [1, 0.2], penalty: [BIC, AIC] }
    timeout: 200
  pcmci:
    params: { alpha: [0.0001, 0.01], width: [3, 1] }
    timeout: 150
  every_edge:

# Every method on the public logs with a known graph. Run it with `make public`.
# The logs are downloaded from their authors, unless MDLH_DATA_DIR has them.

name: public
settings: {}
g7: null

datasets:
  - { public: wireless, compare: &told { max_parents: 2 } }
  - { public: csl2023, compare: *told }
  - { public: causalnet, compare: *told }
  - { public: spycon-long, compare: *told }
  - { public: ren-20, inhibition: true, compare: *told }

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
  every_edge:

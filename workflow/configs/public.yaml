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
  - { public: ren-20, compare: *told }

methods:
  mdlh:
  adm4:
    params: { C: &C [1, 10, 100, 1000], lasso_nuclear_ratio: 0.5 }
  nphc:
    params: { penalty: l1, C: *C, integration_support: [1, 5] }
  ml:
    params: { penalty: [l1, l2], C: *C }
  ls:
    params: { penalty: [l1, l2], C: *C }
  mixture_default:
  mixture:
    label: Mixture, plain
  bic:
  every_edge:

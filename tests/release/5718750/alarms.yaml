# Your own events through the workflow, with the telecom alarms as the example: Huawei's set
# 18V_55N_Wireless from the PCIC 2021 competition (github.com/gcastle-hub/dataset, MIT).
# Put its alarm table at `path`, and its true graph, as columns `source` and `target`, at `truth`.

name: alarms
settings: {}
methods: {}
g7: null

datasets:
  - name: wireless
    path: data/alarms/wireless.csv
    truth: data/alarms/wireless-edges.csv
    time: start_timestamp
    type: alarm_id
    group: device_id
    time_unit: s

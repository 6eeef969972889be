name: alarms
settings: {}
methods: {}
g7: null
datasets:
- {name: wireless, path: data/alarms/wireless.csv, truth: data/alarms/wireless-edges.csv, time: start_timestamp, type: alarm_id,
  group: device_id, time_unit: s}

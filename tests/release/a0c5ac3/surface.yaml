signatures:
  MDLH: [decay, self_loops=, required=, forbidden=, max_parents=, luckiness=, prior=, edge_probability=, pooled=, n_draws=,
    cache_dir=, random_state=]
  ConvergenceWarning: []
  DecayWarning: []
  Estimate: [kernel_norms, graph, baseline, probabilities]
  FitError: []
  HawkesProcess: [baseline, kernel_norms, decay]
  InputError: []
  MixtureMDL: [decay, self_loops=, required=, forbidden=, rule=, interval=, n_rounds=, random_state=]
  load_comp_table: [path, key]
  load_estimates: [path, key]
  load_events: [path, key]
  load_processes: [path, key]
  simulate: [process, end_time, random_state]
  MDLH.fit: [self, events, end_time, start_time=, time=, type=, group=, progress=]
flags: [--date-order, --decay, --decimal, --encoding, --end, --forbid, --group, --group-window, --help, --max-parents, --method,
  --out, --quantile, --require, --rounds, --rule, --seed, --separator, --series, --sheet, --skip-bad-rows, --start, --time,
  --time-unit, --timezone, --type, --window]
config_words: [adm4, aic, batch_size, bernoulli, bic, bounded_degree, cascade, ceiling, comp, comp_draws, comp_seeds, datasets,
  decay, file, g7, horizon, hq, label, ls, luckiness, max_parents, mdlh, mdlh_pooled, methods, mixture, ml, mmlh, n_types,
  name, no_edges, nphc, params, path, quantile, quantiles, random, replicates, rule, scenario, seed, self_loops, self_only,
  settings, sha256, shard_size, stability, threshold, told_decay, truth, unequal_strengths, url, use, volatility, window,
  windows]
summary_keys: [format_version, mdlh, file, method, n_events, n_types, n_groups, n_tied_events, n_skipped_rows, start, end,
  time_unit, decay_estimated, decay, half_life, spectral_radius, stable, fits_well, warnings, notes, edges, types, options]
columns: {edges.csv: 'source,target,kernel_norm,probability', pairs.csv: 'source,target,chosen,kernel_norm,probability,lower,upper'}

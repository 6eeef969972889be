signatures:
  MDLH: [decay, self_loops=, required=, forbidden=, max_parents=, luckiness=, prior=, edge_probability=, pooled=,
    n_draws=, cache_dir=, random_state=]
  CommonCauseWarning: []
  ConvergenceWarning: []
  DecayWarning: []
  Estimate: [kernel_norms, graph, baseline, probabilities]
  FitError: []
  HawkesProcess: [baseline, kernel_norms, decay]
  InhibitionWarning: []
  InputError: []
  MixtureMDL: [decay, self_loops=, required=, forbidden=, background=, kernels=, max_delay=, inhibition=, rule=,
    interval=, n_rounds=, random_state=, n_jobs=]
  ModelWarning: []
  Sample: [events, graph]
  load_comp_table: [path, key]
  load_estimates: [path, key]
  load_events: [path, key]
  load_graphs: [path, key]
  load_processes: [path, key]
  simulate: [process, end_time, random_state]
  MDLH.fit: [self, events, end_time, start_time=, time=, type=, group=, count=, links=, progress=]
  MixtureMDL.fit: [self, events, end_time, start_time=, time=, type=, group=, count=, links=, progress=]
attributes:
  MixtureMDL: [baseline_, converged_, decay_, delays_, edge_probabilities_, edges_, graph_, inhibition_probabilities_,
    kernel_norm_intervals_, kernel_norms_, labels_, parts_]
  MDLH: [baseline_, comp_table_, decay_, delays_, edges_, graph_, kernel_norms_, labels_, parts_]
flags: [--background, --count, --date-order, --decay, --decimal, --each-file, --encoding, --end, --forbid, --group,
  --group-window, --header, --help, --inhibition, --jobs, --kernels, --links, --max-delay, --max-parents, --method,
  --no-count, --out, --placebo, --quantile, --require, --rounds, --rule, --seed, --separator, --series, --sheet,
  --single-type, --skip-bad-rows, --start, --time, --time-format, --time-unit, --timezone, --type, --wide, --window]
config_words: [adm4, aic, batch_size, bernoulli, bic, both_signs, bounded_degree, cascade, ceiling, comp, comp_draws,
  comp_seeds, compare, datasets, decay, diagonal, download_from, every_edge, file, g7, horizon, hq, label, ls, luckiness,
  max_parents, mdlh, mdlh_pooled, messy, methods, mixture, mixture_default, ml, mmlh, n_types, name, no_edges, nphc,
  params, path, public, quantile, quantiles, random, replicates, rule, scenario, seed, self_loops, self_only, settings,
  sha256, shard_size, stability, threshold, timeout, told_decay, truth, unequal_strengths, url, use, volatility,
  window, windows]
summary_keys: [format_version, mdlh, file, method, n_events, n_types, n_groups, n_tied_events, n_skipped_rows, start,
  end, time_unit, resolution, decay_estimated, decay, half_life, parts, spectral_radius, stable, fits_well, placebo,
  warnings, notes, edges, types, options]
columns: {edges.csv: 'source,target,kernel_norm,probability,delay', pairs.csv: 'source,target,chosen,kernel_norm,probability,lower,upper,delay'}

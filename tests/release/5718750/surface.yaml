signatures:
  MDLH: [decay, self_loops=, required=, forbidden=, max_parents=, luckiness=, prior=, edge_probability=, pooled=, n_draws=,
    cache_dir=, random_state=]
  CommonCauseWarning: []
  ConvergenceWarning: []
  DecayWarning: []
  Estimate: [kernel_norms, graph, baseline, probabilities]
  FitError: []
  HawkesProcess: [baseline, kernel_norms, decay]
  InhibitionWarning: []
  InputError: [message]
  MixtureMDL: [decay, self_loops=, required=, forbidden=, background=, kernels=, max_delay=, inhibition=, tie_order=,
    rule=, interval=, n_rounds=, random_state=, n_jobs=]
  ModelWarning: []
  NotFittedError: [message]
  Sample: [events, graph]
  TrustWarning: []
  load: [path]
  load_comp_table: [path, key]
  load_estimates: [path, key]
  load_events: [path, key]
  load_graphs: [path, key]
  load_processes: [path, key]
  read_events: [path]
  simulate: [process, end_time, random_state]
  MixtureMDL.fit: [self, events, end_time, start_time=, time=, type=, group=, count=, links=, until=, size=, covariates=,
    progress=]
  MixtureMDL.score: [self, events, end_time]
  MixtureMDL.explain: [self, events, end_time]
  MixtureMDL.simulate: [self, duration, random_state, covariates=]
  MixtureMDL.forecast: [self, horizon, interval=, covariates=, random_state=]
  MixtureMDL.what_if: [self, without, interval=, random_state=]
  MixtureMDL.intensity: [self, times, group]
  MixtureMDL.residuals: [self]
  MixtureMDL.placebo: [self, progress]
  MixtureMDL.summary: [self]
  MixtureMDL.to_networkx: [self]
  MixtureMDL.plot: [self, ax]
  MixtureMDL.plot_pair: [self, source, target, ax]
  MixtureMDL.report: [self, path]
  MixtureMDL.save: [self, path]
  MDLH.fit: [self, events, end_time, start_time=, time=, type=, group=, count=, links=, until=, size=, covariates=, progress=]
attributes:
  MixtureMDL: [after_ends_, baseline_, converged_, decay_, delays_, drivers_, edge_probabilities_, edge_strengths_, edges_,
    graph_, inhibition_probabilities_, kernel_norm_intervals_, kernel_norms_, labels_, pairs_, parts_, size_effects_,
    tie_order_, together_, verdict_]
  MDLH: [baseline_, comp_table_, decay_, delays_, edge_strengths_, edges_, graph_, kernel_norms_, labels_, pairs_, parts_,
    together_, verdict_]
flags: [--background, --by-line, --clear, --count, --covariates, --date-order, --decay, --decimal, --each-file, --encoding,
  --end, --forbid, --group, --group-window, --header, --help, --inhibition, --jobs, --kernels, --links, --max-delay, --max-parents,
  --method, --no-count, --out, --pattern, --placebo, --quantile, --require, --rounds, --rule, --seed, --separator, --series,
  --sheet, --single-type, --size, --skip-bad-rows, --start, --templates, --tie-order, --time, --time-format, --time-unit,
  --timezone, --top, --type, --until, --where, --wide, --window]
config_words: [adm4, aic, batch_size, bernoulli, bic, both_signs, bounded_degree, cascade, cause, ceiling, comp, comp_draws,
  comp_seeds, compare, correlogram, datasets, decay, diagonal, download_from, every_edge, file, follows, g7, half_life,
  held_out, horizon, hq, label, ls, luckiness, max_parents, mdlh, mdlh_pooled, messy, methods, mixture, mixture_default,
  ml, mmlh, n_types, name, no_edges, nphc, params, path, pcmci, procedure, public, quantile, quantiles, random, replicates,
  rule, scenario, seed, self_loops, self_only, settings, sha256, shard_size, sizes, stability, stimulus, thp, threshold,
  timeout, told_decay, truth, unequal_strengths, url, use, useless_columns, volatility, window, windows]
summary_keys: [format_version, mdlh, file, method, verdict, reasons, next_steps, n_events, n_types, n_groups, n_tied_events,
  tie_order, n_skipped_rows, start, end, time_unit, resolution, decay_estimated, decay, half_life, parts, spectral_radius,
  stable, fits_well, placebo, warnings, notes, edges, together, drivers, size_effects, after_ends, cascades, types, options]
columns: {edges.csv: 'source,target,kernel_norm,probability,delay,strength,grade,events,holds_in', pairs.csv: 'source,target,chosen,kernel_norm,probability,lower,upper,delay,strength',
  causes.csv: 'time,type,cause,probability,root,line'}

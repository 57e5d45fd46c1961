# Every key of the first release. This file and the results beside it must never change.
sources:
  us:
    path: ../../../examples/macro.csv
    time: quarter
    newest_first: false
    date_order: ymd
    decimal: "."
    delimiter: ","
    encoding: utf-8
    header: 1
    rename: {gdp: output}
    format: table
    credit: Federal Reserve Bank of St. Louis
  remote: {url: ["https://example.org/a.xlsx"], file: a.xlsx, sheet: Data, timeout: 30, checksum: abc}
  long: {bundled: lynx.csv, names_from: kind, values_from: value, checksum: {abc: def}}
datasets:
  us:
    source: us
    columns: [output, consumption, income]
    start: 1985
    end: 2005-12-31
    gaps: interpolate
    zeros: 0.5
    transform: [log, diff]
  unused: {join: [remote, long, {path: b.csv}], transform: {x: [sqrt, arctan]}}
analyses:
  default:
    title: Every test
    dataset: us
    cause: [consumption]
    effect: [output]
    controls: [income]
    lags: 2
    both_directions: true
    adjust: true
    seed: 1
    options: {cs: {surrogates: 99}}
  chosen:
    dataset: us
    cause: consumption
    effect: output
    tests:
      pt: {method: charn, cause: income, effect: consumption, controls: output, both_directions: true, lags: 1}
scans:
  pairs:
    dataset: us
    title: Pairs
    columns: [output, consumption]
    controls: [income]
    max_lag: 2
    season: 4
    trend: true
    difference: false
    alpha: 0.1
    pairs_per_job: 1
studies:
  rates: {design: stationarity-rates, runs: 20, runs_per_job: 10, seed: 1, on_request: false, length: 60, deltas: [0.5]}

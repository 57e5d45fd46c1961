# The keys and kinds of result that format 4 gained later. This file and the results beside it must never change.
datasets:
  homes: {path: ../../../examples/housing.csv, start: 2005}
  macro:
    path: ../../../examples/macro.csv
    columns: [consumption, investment, unemployment]
    start: 1985
    transform: {consumption: [log], investment: [log]}
analyses:
  homes:
    dataset: homes
    cause: starts
    effect: completions
    both_directions: false
    tests: {verdict: {max_lag: 12}, robustness: {splits: 2012}, linear: {lags: 3}, forecast: {horizon: 3}, backtest: {horizon: 3}}
scans:
  leaders: {dataset: macro, causes: [consumption, unemployment], effects: investment, direct: true}
comparisons:
  tests:
    title: Two tests
    rows: {The test: {Verdict: homes, Linear: homes/linear}}

# Every key that came with format 4. This file and the results beside it must never change.
datasets:
  homes: {path: ../../../examples/housing.csv, start: 2005}
  firms: {path: ../../../examples/firms.csv, unit: firm}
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
    tests:
      verdict: {both_directions: false, stabilize: false, outliers: false, shifts: false}
      response: {horizon: 18, shifts: false}
  group: {dataset: macro, cause: [consumption, unemployment], effect: investment, both_directions: false, tests: [verdict]}
  panel: {dataset: firms, cause: investment, effect: capital, both_directions: false, tests: [verdict]}
scans:
  plain: {dataset: macro, stabilize: false, outliers: false, shifts: false}

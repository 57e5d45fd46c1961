# Every key that came with format 2. This file and the results beside it must never change.
figure_formats: [pdf, svg]
datasets:
  firms: {path: ../../../examples/firms.csv, unit: firm, where: {firm: [IBM, Chrysler, Goodyear, US Steel]}}
  holes:
    path: ../../../examples/macro.csv
    columns: [consumption, investment, income, unemployment]
    missing: [unemployment=5.7]
    start: 1985
    gaps: skip
    transform: {consumption: [log], investment: [log], income: [log]}
  yearly:
    path: ../../../examples/macro.csv
    stack: others
    shared: [income]
    columns: [others, income]
    frequency: yearly
    aggregate: mean
    end: 1989
  unused: {path: weekly.csv, weeks: mmwr, missing: none, aggregate: {a: sum, b: last}}
analyses:
  panel: {dataset: firms, cause: investment, effect: capital, options: {dh: {lags: 1}}}
  holed:
    dataset: holes
    cause: consumption
    effect: investment
    known: unemployment
    tests:
      verdict: {both_directions: false}
      timeline: {known: [], shortest: 20, draws: 99}
      spectral: {lags: 3, periods: [4, 8, 20], robust: true, draws: 99}
      charn: {select: bic, lags: 2, gate_order: [consumption, investment], draws: 99}
  stacked: {dataset: yearly, cause: income, effect: others, both_directions: false, tests: [verdict]}
scans:
  direct: {dataset: holes, known: [unemployment], direct: true}
studies:
  awkward: {design: calibration, runs: 5, processes: [holiday, real-years], tests: [verdict, careful F]}
beyond:
  datasets:
    eggs: {path: ../../../examples/eggs.csv}
  analyses:
    eggs: {dataset: eggs, cause: eggs, effect: chickens, tests: [timeline]}

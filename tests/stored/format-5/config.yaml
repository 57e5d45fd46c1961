# Every key that came with format 5. This file and the results beside it must never change.
datasets:
  macro:
    path: ../../../examples/macro.csv
    start: 1985
    define: {share: 100 * investment / gdp}
    columns: [share, unemployment]
  offsets: {path: ../../reading/files/offsets_feed.csv}
  named: {path: ../../reading/files/offsets_feed.csv, timezone: Europe/Paris}
  plate: {path: ../../reading/files/elapsed_plate.csv}
analyses:
  defined: {dataset: macro, cause: share, effect: unemployment, both_directions: false, tests: [verdict]}
  offsets: {dataset: offsets, cause: field1, effect: field2, tests: [linear]}
  named: {dataset: named, cause: field1, effect: field2, both_directions: false, tests: [verdict]}
  elapsed: {dataset: plate, cause: A1, effect: A2, both_directions: false, tests: {verdict: {}, forecast: {horizon: 3}}}

# US quarterly series, 1959 to 2009. Run with: forecause run examples/macro.yaml --out macro

datasets:
  us:
    path: macro.csv
    time: quarter
    transform: [log, unemployment=none] # logarithms of all but the rate
    credit: Federal Reserve Bank of St. Louis and Bureau of Labor Statistics

analyses:
  spending:
    title: Does consumer spending help to predict investment?
    dataset: us
    cause: [consumption]
    effect: [investment]
    controls: [income]
    options:
      robustness: {splits: 1984}
  spending-alone:
    title: And with income left out?
    dataset: us
    cause: [consumption]
    effect: [investment]
    tests: [verdict]

comparisons:
  with-and-without-income:
    title: Consumer spending and investment
    rows:
      Given income: spending
      Alone: spending-alone

scans:
  economy:
    dataset: us
  direct:
    title: Which of those links are direct?
    dataset: us
    direct: true

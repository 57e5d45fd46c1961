# A panel: eleven US firms, 1935 to 1954. Run with: forecause run examples/firms.yaml --out firms

datasets:
  grunfeld:
    path: firms.csv
    unit: firm
    time: year
    credit: Grunfeld's investment data, as restored by Kleiber and Zeileis

analyses:
  plant:
    title: Does a firm's investment help to predict its plant and equipment?
    dataset: grunfeld
    cause: [investment]
    effect: [capital]

scans:
  accounts:
    dataset: grunfeld
    direct: true

# US chickens and eggs, 1930 to 1983. Run with: forecause run examples/eggs.yaml --out eggs

datasets:
  farms:
    path: eggs.csv
    credit: US Department of Agriculture, as compiled by Thurman and Fisher (1988)

analyses:
  which-came-first:
    dataset: farms
    cause: [eggs]
    effect: [chickens]

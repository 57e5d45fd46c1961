# The three papers with few simulation runs.
extends: papers
studies:
  dou-rejections: {runs: 40}
  bai-estimates: {runs: 5}
  bai-power: {runs: 40}
  okabe-rates: {runs: 40}

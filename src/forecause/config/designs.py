"""The kinds of study, by the name that `design` has in the config."""

from typing import Any

from forecause.options import one_of
from forecause.papers.bai.study import BaiEstimates, BaiPower
from forecause.papers.dou.study import CharnRejections
from forecause.papers.okabe.study import CausalityExamples, StationarityRates
from forecause.studies.calibration import Calibration
from forecause.studies.study import Study

DESIGNS: dict[str, type[Study]] = {
    "charn-rejections": CharnRejections,
    "bai-estimates": BaiEstimates,
    "bai-power": BaiPower,
    "stationarity-rates": StationarityRates,
    "causality-examples": CausalityExamples,
    "calibration": Calibration,
}


def study_of(entry: Any) -> Study:
    design = entry.get("design") if isinstance(entry, dict) else None
    return DESIGNS[one_of("design", design, DESIGNS)].model_validate(entry)

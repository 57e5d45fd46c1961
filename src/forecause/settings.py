"""The base of every part of the config."""

import hashlib
import json
from typing import Any

from pydantic import BaseModel, ConfigDict


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)

    def given(self) -> dict[str, Any]:
        """What differs from the defaults, so that a new key leaves stored settings and fingerprints alone."""
        return self.model_dump(mode="json", exclude_defaults=True)


def fingerprint(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:12]

import json

import pytest
from reference.problems import HOSTILE

from soilsweep import run
from soilsweep.report.page import write_report


@pytest.fixture
def hostile_report(tmp_path):
    (tmp_path / "tests.csv").write_text(f"name,phi,measured\n{HOSTILE},30,400\nb,35,900\n", encoding="utf-8")
    study = {"title": HOSTILE, "models": {"bearing": {"theory": ["vesic", "hansen"]}}, "cases": "tests.csv"}
    study |= {
        "parameters": {"gamma": 18, "B": "宽度", "宽度": [1, 2, 3]},
        "compare": {"output": "qu", "reference": "measured"},
    }
    (tmp_path / "study.yaml").write_text(json.dumps(study, ensure_ascii=False), encoding="utf-8")
    write_report(run(tmp_path / "study.yaml", tmp_path / "out.nc"), tmp_path / "out.html")
    return tmp_path / "out.html"

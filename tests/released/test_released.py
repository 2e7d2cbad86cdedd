"""A study or a program that was written against a release keeps working."""

import json
from pathlib import Path

import pytest
from released.record import STUDIES, numbers, signatures

RECORDED = json.loads((Path(__file__).parent / "0.1.0.json").read_text("utf-8"))


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.stem)
def test_the_released_examples_keep_their_numbers(study):
    found = numbers(study)
    assert found.keys() >= RECORDED[study.stem].keys()
    for name, expected in RECORDED[study.stem].items():
        # Derivatives by differences magnify the rounding, which differs between processors.
        sums = {"sums": pytest.approx(expected["sums"], rel=1e-6)} if "sums" in expected else {}
        assert found[name] == expected | sums, name


def test_the_public_functions_keep_their_signatures():
    found = signatures()
    for name, parameters in RECORDED["signatures"].items():
        added = [own for own in found[name] if own not in parameters]
        assert [own for own in found[name] if own not in added] == parameters
        assert all(kind == "KEYWORD_ONLY" and "empty" not in default for _, kind, default in added)

import json
from pathlib import Path

import pytest
from pinned import CASES

PINNED = json.loads(Path(__file__).with_name("pinned.json").read_text())


@pytest.mark.parametrize("case", CASES)
def test_seeded_results_are_as_pinned(case):
    found = CASES[case]()
    assert list(found) == list(PINNED[case])
    for name, values in PINNED[case].items():
        assert found[name] == pytest.approx(values, rel=1e-4), name

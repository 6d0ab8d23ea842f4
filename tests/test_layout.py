"""Each package can be taken in at a glance. The direction of imports is for import-linter to check."""

import pytest

from support import ROOT


@pytest.mark.parametrize("package", ["plugin/chubanov", "engine/chubanov_engine"])
def test_a_package_has_at_most_14_modules_and_folders_at_its_top(package):
    top = ROOT / package
    entries = {path.relative_to(top).parts[0] for path in top.rglob("*.py")}
    assert 0 < len(entries) <= 14, sorted(entries)

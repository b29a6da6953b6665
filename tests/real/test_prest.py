"""Two pools of overlapping fragments, and absent ones for entrapment (The 2018)."""

import pytest

from protsift import fdr, io


@pytest.fixture(scope="module")
def engines(data):
    return {name: io.read_psms((data / "prest").glob(f"{name}_*")) for name in ("andromeda", "sage")}


@pytest.mark.parametrize(
    ("engine", "spectra", "targets"), [("andromeda", 72_158, 18_180), ("sage", 43_405, 23_215)]
)
def test_psms_at_one_percent(engines, engine, spectra, targets):
    assert len(fdr.compete(engines[engine])) == spectra
    assert len(fdr.filter_psms(engines[engine], drop_decoys=True)) == targets

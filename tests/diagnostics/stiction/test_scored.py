import numpy as np
import pytest

from tests.diagnostics.stiction.loops import loop
from valvetwin.diagnostics.trace import Nameplate
from valvetwin.scenarios.campaign.recording import LOOP_COLUMNS, Recording
from valvetwin.scenarios.scoring.builtin import diagnose


def test_the_band_is_answered_under_the_name_of_a_data_sets_true_value():
    op, pv = loop(2.0)
    columns = dict(zip(LOOP_COLUMNS, (np.arange(op.size, dtype=float), op, pv, np.full(op.size, np.nan)), strict=True))
    answer = diagnose(Recording("loop", columns, {}, Nameplate("FV-1"), loop_type="flow"))
    assert answer["apparent_stick_band_pct"] == answer["band_op"] == pytest.approx(2.0, rel=0.25)

import os
import subprocess

import numpy as np
import pytest
from faulty_line import SEEDS, FaultyLine

from lpms import sample_dtype


@pytest.mark.parametrize("seed", SEEDS)
def test_no_fault_makes_a_sample_wrong_or_a_loss_uncounted(seed):
    with (
        FaultyLine(os.environ["LPMS_COMMAND"], seed) as line,
        subprocess.Popen(["java", "Follow", str(line.port)], stdout=subprocess.PIPE) as java,
    ):
        try:
            line.strike_and_check(
                lambda: np.frombuffer(java.stdout.read(sample_dtype.itemsize), sample_dtype)
            )
        finally:
            java.kill()

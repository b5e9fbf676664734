import platform
import re
import subprocess
import sys

import pytest

from rungwork.controller.realtime import TURN

LINUX = tuple(map(int, re.findall(r"\d+", platform.release())[:2]))
WITHOUT_THE_RIGHT = """
import os, resource
from rungwork.controller.realtime import take_priority

resource.setrlimit(resource.RLIMIT_RTPRIO, (0, 0))
os.setpriority(os.PRIO_PROCESS, 0, 19)
take_priority()
print(open("/proc/self/sched").read(), "nice:", os.nice(0))
"""


@pytest.mark.skipif(sys.platform != "linux" or LINUX < (6, 12), reason="needs Linux 6.12")
def test_without_real_time_priority_the_turns_are_short_and_the_users_nice_stays():
    told = subprocess.check_output([sys.executable, "-c", WITHOUT_THE_RIGHT], text=True)
    facts = dict(re.findall(r"([\w.]+) *: +(\d+)$", told, re.MULTILINE))
    assert (facts["se.slice"], facts["policy"], facts["nice"]) == (str(TURN), "0", "19")

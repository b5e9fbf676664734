"""Read, scan, write: where the polls fall among the scans, in virtual time."""

from asyncio import sleep
from itertools import pairwise
from random import Random
from statistics import median

import pytest

from rungwork.controller.rhythm import Lead
from tests.support.modbus_units import Gateway, Unit, now
from tests.support.sites import controlling, site_at, tag
from tests.support.virtual_time import in_virtual_time

PROGRAM = """
scan: {}ms
inputs: {{pedal: bool}}
outputs: {{lamp: bool}}
vars: {{scans: int}}
ladder: [{{when: pedal, coil: lamp}}, {{assign: {{scans: scans + 1}}}}]
"""
SITE = """
program: program.yaml
devices: {{rack: {{driver: modbus_tcp, host: 127.0.0.1, poll: {}ms}}}}
wiring: {{pedal: {{device: rack, discrete: 0}}, lamp: {{device: rack, coil: 0, verify: false}}}}
"""


def rack_and_site(write, reply_time, scan=10, poll=10):
    write("program.yaml", PROGRAM.format(scan))
    Gateway({1: (rack := Unit(reply_time))})
    return rack, site_at(write("site.yaml", SITE.format(poll)))


def note_polls(rack, before_answering=lambda: None):
    times = []

    def mishap(request):
        if request[0] == 2:
            times.append(now())
        return before_answering()

    rack.mishap = mishap
    return times


async def reactions(rack, edges=40):
    """In milliseconds. The edges are spread evenly over the 10 ms of a cycle."""
    delays = []
    for _ in range(edges):
        rack.discretes[0], edge = 1 - rack.discretes[0], now()
        await sleep(0.04 + 0.01 / edges)
        time, _, _, value = rack.writes[-1]
        assert value == rack.discretes[0]
        delays.append(1000 * (time - edge))
    return delays


@pytest.mark.parametrize("reply_ms", [0.3, 2, 4])
@in_virtual_time
async def test_an_edge_waits_for_the_poll_and_its_answer_but_not_for_the_scan(write, reply_ms):
    rack, site = rack_and_site(write, reply_ms / 1000)
    async with controlling(site):
        await sleep(0.1)
        delays = await reactions(rack)
    assert median(delays) < 5 + reply_ms + 0.4
    assert max(delays) < 10 + reply_ms + 0.4


@in_virtual_time
async def test_the_poll_follows_a_device_that_slows_down_and_speeds_up(write):
    rack, site = rack_and_site(write, 0.001)
    async with controlling(site):
        await sleep(0.5)
        for reply_ms, learning in [(3, 0.1), (0.5, 6.1)]:
            rack.reply_time = reply_ms / 1000
            await sleep(learning)
            assert max(await reactions(rack, 20)) < 10 + reply_ms + 0.2


@pytest.mark.parametrize(("scan", "poll"), [(10, 10), (2, 10), (10, 5), (10, 25), (100, 70)])
@in_virtual_time
async def test_keeping_step_neither_spaces_the_polls_out_nor_floods_the_device(write, scan, poll):
    rack, site = rack_and_site(write, 0.001, scan, poll)
    chance = Random(1)
    polls = note_polls(rack, lambda: setattr(rack, "reply_time", chance.uniform(0.0002, 0.004)))
    async with controlling(site):
        await sleep(100 * poll / 1000)
    assert max(b - a for a, b in pairwise(polls)) <= (poll + 1) / 1000
    assert 100 <= len(polls) <= 103


@in_virtual_time
async def test_no_scan_waits_for_an_answer_that_is_late(write):
    rack, site = rack_and_site(write, 0.001)
    async with controlling(site) as controller:
        await sleep(0.105)
        rack.reply_time, before = 0.15, tag(controller, "scans")
        await sleep(1)
        assert tag(controller, "scans") == before + 100
        assert controller.status().timing.worst_lateness == 0


@pytest.mark.parametrize(
    ("slow", "count", "allowed"),
    [(0.002, 2, 0.001), (0.002, 10, 0.002), (0.2, 50, 0.001)],
    ids=["rare", "common", "not worth waiting for"],
)
def test_which_slow_answers_the_lead_allows_for(slow, count, allowed):
    lead = Lead()
    for took in [slow] * count + [0.001] * 500:
        lead.note(took)
    assert allowed < lead.before_scans_of(10_000) < allowed + 0.0005

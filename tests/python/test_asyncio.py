"""Awaiting samples, and the descriptor that other loops wait on."""

import asyncio
import select
import sys

import numpy as np
import pytest

import lpms

WALK = "tests/fixtures/walk.csv"


def test_the_loop_runs_on_while_many_sensors_are_awaited():
    async def read():
        async with await lpms.open_async("sim:", None) as sensor:
            return await sensor.read_async(20)

    async def main():
        reading, turns = asyncio.gather(*(read() for _ in range(12))), 0
        while not reading.done():
            turns += 1
            await asyncio.sleep(0)
        return turns, reading.result()

    turns, batches = asyncio.run(main())
    assert turns > 20
    assert [(len(batch), batch.dtype) for batch in batches] == [(20, lpms.sample_dtype)] * 12


def test_async_for_gives_a_whole_replay(pytestconfig):
    async def times(reader):
        return [one["time"] async for one in reader]

    async def main():
        with lpms.open(f"replay:{pytestconfig.rootpath / WALK}?speed=0") as sensor:
            subscription = sensor.subscribe()
            return [await times(sensor), await times(subscription)]

    assert asyncio.run(main()) == [list(lpms.load(pytestconfig.rootpath / WALK)["time"])] * 2


@pytest.mark.parametrize("is_group", [False, True])
def test_a_cancelled_read_loses_nothing(is_group):
    async def main(reader, **rate):
        first = await reader.read_async(5, **rate)
        with pytest.raises(asyncio.TimeoutError):
            await asyncio.wait_for(reader.read_async(100_000, **rate), 0.25)
        return np.concatenate([first, await reader.read_async(40, **rate)])

    with lpms.open_group(["sim:"], None) as group:
        if is_group:
            steps = np.diff(asyncio.run(main(group, rate=100))["host_time"][:, 0])
        else:
            steps = np.diff(asyncio.run(main(group[0]))["time"])
    np.testing.assert_allclose(steps, 0.01, atol=1e-4)


def test_timeouts_errors_and_events():
    async def main():
        with pytest.raises(lpms.NotFoundError):
            await lpms.open_async("replay:absent.csv")
        sensor = await lpms.open_async("sim:", None)
        sensor.pause()
        sensor.flush()
        assert len(await sensor.read_async(1, 0.01)) == 0
        kinds = [(await sensor.next_event_async()).kind for _ in range(2)]
        assert (kinds, await sensor.next_event_async(0.01)) == (["connected", "paused"], None)
        with pytest.raises(lpms.InvalidArgumentError):
            await sensor.read_async(1, -1)
        asyncio.get_running_loop().call_later(0.01, sensor.close)
        with pytest.raises(lpms.ClosedError):
            await sensor.read_async(1)

    asyncio.run(main())


@pytest.mark.skipif(sys.platform == "win32", reason="select takes only sockets there")
def test_the_descriptor_is_readable_exactly_while_a_read_would_not_wait():
    with lpms.open("sim:", None) as sensor:
        readers = [sensor, sensor.subscribe()]
        assert select.select(readers[1:], [], [], 60)[0]
        sensor.pause()
        assert select.select(readers, [], [], 0)[0] == readers
        sensor.read(10_000, 0)
        assert select.select(readers, [], [], 0)[0] == readers[1:]
        readers[1].flush()
        assert select.select(readers, [], [], 0)[0] == []
    assert select.select(readers, [], [], 0)[0] == readers

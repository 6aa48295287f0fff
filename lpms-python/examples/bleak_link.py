"""Reads an LPMS-B2 over Bluetooth LE on any system: bleak_link.py ADDRESS. Needs bleak."""

import asyncio
import contextlib
import sys

from bleak import BleakClient
from bleak.exc import BleakError

import lpms

CHANNEL = "00002a19-0000-1000-8000-00805f9b34fb"
# The baud rate that carries as much, so that settings which do not fit are refused.
CAPACITY = 26_666


async def carry(device: str, pipe: lpms.Pipe) -> None:
    """Move bytes both ways, and connect again whenever the link breaks."""
    while True:
        try:
            async with BleakClient(device, lambda _: pipe.interrupt()) as client:
                await client.start_notify(CHANNEL, lambda _, data: pipe.feed(data))
                while client.is_connected:
                    data = await asyncio.to_thread(pipe.take, 0.1)
                    for start in range(0, len(data), 20):
                        await client.write_gatt_char(CHANNEL, data[start : start + 20], False)
        except (BleakError, OSError, asyncio.TimeoutError) as error:
            print(f"no link: {error}", file=sys.stderr)
        await asyncio.sleep(1)


def show(address: str) -> None:
    """Use the sensor as any other. This blocks, and so has a thread of its own."""
    with lpms.open(f"{address}?baud={CAPACITY}", timeout=60) as sensor:
        sensor.set_many({"rate": 25, "outputs": ["gyr", "acc", "quat"]})
        for sample in sensor.read(50):
            print(f"{sample['time']:.2f} s  quat {sample['quat']}")


async def main(device: str) -> None:
    """Show 50 samples."""
    with lpms.Pipe() as pipe:
        link = asyncio.create_task(carry(device, pipe))
        try:
            await asyncio.to_thread(show, pipe.address)
        finally:
            link.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await link


asyncio.run(main(sys.argv[1]))

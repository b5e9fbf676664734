import asyncio
import socket

import pytest

from rungwork.controller.channel import Channel


@pytest.mark.parametrize("lingers", [True, False])
def test_the_last_message_survives_a_late_write_only_if_its_sender_lingers(lingers):
    async def exchange():
        controller, station = [await Channel.over(end) for end in socket.socketpair()]

        async def leave():
            controller.send("stopped")
            if lingers:
                await controller.linger(60)
            controller.close()

        leaving = asyncio.create_task(leave())
        for _ in range(10):
            await asyncio.sleep(0)
        station.send("stop")
        await asyncio.sleep(0)
        heard = await station.receive()
        station.close()
        await leaving
        return heard

    assert asyncio.run(exchange()) == ("stopped" if lingers else None)

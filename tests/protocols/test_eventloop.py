import asyncio
import select

from valvetwin.protocols import eventloop


def test_more_sockets_than_one_select_takes_are_all_served(monkeypatch):
    real = select.select

    def as_on_windows(reading, writing, failing, timeout):
        assert max(len(reading), len(writing)) <= 8, "too many file descriptors in select()"
        return real(reading, writing, failing, timeout)

    monkeypatch.setattr(eventloop, "_MOST_SOCKETS", 8)
    monkeypatch.setattr(select, "select", as_on_windows)
    monkeypatch.setattr(eventloop.WindowsSelector, "_select", staticmethod(as_on_windows))

    async def echo(reader, writer):
        writer.write(await reader.readline())
        writer.close()

    async def talk():
        async with await asyncio.start_server(echo, "127.0.0.1", 0) as server:
            clients = [await asyncio.open_connection(*server.sockets[0].getsockname()) for _ in range(20)]
            for number, (_, writer) in enumerate(clients):
                writer.write(b"%d\n" % number)
            replies = [int(await reader.read()) for reader, _ in clients]
            for _, writer in clients:
                writer.close()
            return replies

    with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(eventloop.WindowsSelector())) as runner:
        assert runner.run(asyncio.wait_for(talk(), 60)) == list(range(20))

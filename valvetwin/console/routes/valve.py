"""One valve at close quarters: how it is built, what is true inside it, and where clients find it."""

from typing import Any

from fastapi import APIRouter

from valvetwin.console.context import Console
from valvetwin.console.nameplate import construction, nameplate
from valvetwin.emulator.truth import truth
from valvetwin.protocols.iolist import io_list


def router(console: Console) -> APIRouter:
    routes, plant = APIRouter(prefix="/api/valves/{tag}", tags=["valve"]), console.plant

    @routes.get("/nameplate")
    async def read_nameplate(tag: str) -> dict[str, Any]:
        """`nameplate` is for people to read, and `construction` names the parts. `force_unit` is the plant's."""
        valve = plant[tag]
        force = valve.units["friction"]
        return {
            "nameplate": nameplate(valve),
            "construction": construction(valve.datasheet),
            "force_unit": {"symbol": force.symbol, "newtons": force.scale},
        }

    @routes.get("/truth")
    async def read_truth(tag: str) -> dict[str, Any]:
        """True values in the valve's units, and the forces on the stem, which are positive towards open."""
        valve = plant[tag]
        async with console.live.held():
            return truth(valve)

    @routes.get("/addresses")
    def read_addresses(tag: str) -> dict[str, Any]:
        """The servers that are running, and this valve's rows of the I/O list."""
        prefix = getattr(console.servers.get("mqtt"), "prefix", "valvetwin")
        return {
            "servers": {name: server.address for name, server in console.servers.items()},
            "points": list(io_list(plant, console.layout, [plant[tag]], prefix)),
        }

    return routes

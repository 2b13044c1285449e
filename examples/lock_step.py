"""Runs the level controller against a plant in lock-step: one scan, then one scan's worth of simulated time."""

import http.client
import json

from level_controller import SCAN, LevelController, arguments


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--http-port", type=int, default=8080)
    parser.add_argument("--seconds", type=float, default=300.0, help="the scenario's duration")
    options = parser.parse_args()
    controller, clock = LevelController(options), http.client.HTTPConnection(options.host, options.http_port)
    for _ in range(round(options.seconds / SCAN)):
        controller.scan()
        clock.request("POST", "/api/clock/advance", json.dumps({"seconds": SCAN}), {"Content-Type": "application/json"})
        reply = clock.getresponse()
        answer = json.load(reply)
        if reply.status != 200:
            raise SystemExit(answer["detail"])


if __name__ == "__main__":
    main()

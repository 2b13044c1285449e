import re

import pytest

from tests.console.support import INSTRUCTOR, TOKENS, TRAINEE, console_client
from tests.support import cli, one_valve, served, wait_for
from valvetwin.console.guard import MAX_BODY, MAX_TRAINEE_BODY
from valvetwin.console.server import HttpServer

FOR_TRAINEES = {
    "GET /api/clock",
    "GET /api/plant",
    "GET /api/stream",
    "GET /api/valves",
    "GET /api/valves/{tag}",
    "GET /api/valves/{tag}/about",
    "GET /api/valves/{tag}/recent",
    "PUT /api/valves/{tag}/points/{point}",
}


@pytest.fixture
async def http(tmp_path):
    async with console_client(one_valve(setpoint=40)[0], tmp_path, tokens=TOKENS) as client:
        yield client


async def statuses(http, headers):
    """What each operation of the OpenAPI description answers, and whether it says that it is for trainees."""
    answers = {}
    for path, operations in (await http.get(f"{http.server.page}openapi.json")).json()["paths"].items():
        url = re.sub(r"{.*?}", "1", path.replace("{tag}", "FV-101")).removeprefix("/api")
        for method, operation in operations.items():
            async with http.stream(method, url, headers=headers) as response:
                answers[f"{method.upper()} {path}"] = response.status_code, operation.get("x-trainee", False)
    return answers


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer instructor-secre"}, {"Valvetwin-Role": "trainee"}])
async def test_every_route_needs_a_token(http, headers):
    assert {status for status, _ in (await statuses(http, headers)).values()} == {401}


@pytest.mark.parametrize("headers", [TRAINEE, INSTRUCTOR | {"Valvetwin-Role": "trainee"}])
async def test_trainee_reaches_only_the_routes_meant_for_trainees(http, headers):
    answers = await statuses(http, headers)
    reached = {route for route, (status, _) in answers.items() if status != 403}
    assert reached == {route for route, (_, marked) in answers.items() if marked}
    assert {route for route in reached if " /api/training" not in route} == FOR_TRAINEES


async def test_nothing_a_trainee_can_read_names_a_fault_or_the_load(http):
    assert (await http.put("/valves/FV-101/faults/packing-friction", json={"value": 3}, headers=INSTRUCTOR)).is_success
    for route, (status, _) in (await statuses(http, TRAINEE)).items():
        if route.startswith("GET") and status == 200 and route != "GET /api/stream":
            text = (await http.get(route.removeprefix("GET /api").replace("{tag}", "FV-101"), headers=TRAINEE)).text
            assert not re.search(r'"faults"|"forces_n"|"load"', text), route
            assert "/training" in route or "packing-friction" not in text  # there it is one of the possible answers
    assert (await http.put("/valves/FV-101/points/load", json={"value": 9}, headers=TRAINEE)).status_code == 403
    assert (await http.get("/stream?tag=FV-101&point=load", headers=TRAINEE)).status_code == 404


async def test_page_loads_without_a_token_and_under_a_strict_policy(http):
    for path in ("", "static/js/main.js"):
        response = await http.get(http.server.page + path)
        assert response.status_code == 200
        assert "default-src 'self'" in response.headers["content-security-policy"]
        assert response.headers["x-content-type-options"] == "nosniff"


@pytest.mark.parametrize("chunked", [False, True])
@pytest.mark.parametrize(("headers", "limit"), [(INSTRUCTOR, MAX_BODY), (TRAINEE, MAX_TRAINEE_BODY)])
async def test_oversized_body_is_refused_and_changes_nothing(http, headers, limit, chunked):
    body = b'{"value": 9}'.ljust(limit + 1)

    async def chunks():
        yield body

    headers = headers | {"Content-Type": "application/json"}
    response = await http.put("/valves/FV-101/points/setpoint", content=chunks() if chunked else body, headers=headers)
    assert response.status_code == 413
    assert (await http.get("/valves/FV-101", headers=headers)).json()["points"]["setpoint"] == 40


async def test_off_loopback_tokens_are_made_up_and_differ(http):
    first, second = (HttpServer(http.console, "0.0.0.0", 0).tokens for _ in range(2))  # never started
    assert len({first.instructor, first.trainee, second.instructor, second.trainee}) == 4
    assert HttpServer(http.console, "127.0.0.1", 0).tokens is None


def test_only_a_made_up_token_is_printed_and_none_is_in_the_ready_file(tmp_path, monkeypatch):
    monkeypatch.setenv("VALVETWIN_INSTRUCTOR_TOKEN", TOKENS.instructor)
    with served(tmp_path) as twin:
        banner = wait_for(lambda: twin.log.read_text(encoding="utf-8"))
        ready = (tmp_path / "ready.json").read_text(encoding="utf-8")
    assert banner.startswith(f"Open the console at http://127.0.0.1:{twin.ports['http']}/\n")
    assert re.search(r"/trainee#token=(\S{20,})", banner)[1] not in ready
    assert TOKENS.instructor not in banner + ready


def test_short_token_is_refused():
    result = cli("serve", "--trainee-token", "abc")
    assert result.returncode == 2
    assert "--trainee-token must be 12 to 200" in result.stderr

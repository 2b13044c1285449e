"""Scenarios: steps and expectations from a YAML file, played on a plant in its own simulated time."""

from valvetwin.scenarios.script.player import Player
from valvetwin.scenarios.script.result import Result
from valvetwin.scenarios.script.scenario import Scenario, ScenarioFile

__all__ = ["Player", "Result", "Scenario", "ScenarioFile"]

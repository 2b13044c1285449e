"""A result as JUnit XML, with a test case for each check. Times are simulated seconds."""

from xml.etree import ElementTree

from valvetwin.scenarios.script.clock import seconds
from valvetwin.scenarios.script.result import VERSION, Result


def _legal(text: str) -> str:
    """XML has no way to write most control characters."""
    return "".join(character if character.isprintable() or character == "\n" else "?" for character in text)


def junit_xml(result: Result) -> str:
    name, file = _legal(result.scenario.name), _legal(result.scenario.file)
    # The run is a case of its own, so that one that was stopped, or that expects nothing, does not show as empty.
    cases = [("plays to its end", None if result.complete else ("stopped", result.summary))]
    for check in result.checks:
        missed = (check.status, check.detail) if check.miss else None
        cases.append((f"line {check.step.line}: {check.step.name}", missed))

    counts = {"tests": str(len(cases)), "failures": str(sum(bool(failure) for _, failure in cases)), "errors": "0"}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=name, time=str(seconds(result.played)))
    properties = ElementTree.SubElement(suite, "properties")
    ElementTree.SubElement(properties, "property", name="valvetwin.result.version", value=str(VERSION))
    for title, failure in cases:
        case = ElementTree.SubElement(suite, "testcase", name=_legal(title), classname=name, file=file)
        if failure:
            kind, message = failure
            element = ElementTree.SubElement(case, "failure", type=kind, message=_legal(message))
            element.text = _legal("\n".join([message, *(clue.evidence for clue in result.clues)]))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"

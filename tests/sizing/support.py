from valvetwin.files.document import Document
from valvetwin.sizing.result import as_json
from valvetwin.sizing.study import study


def studied(**keys):
    return study(Document("sheet", keys))


def sized(**keys):
    return as_json(studied(**keys))


def at(flow, inlet, outlet):
    """One condition alone."""
    return {"normal": {"flow": flow, "inlet": inlet, "outlet": outlet}}


def statuses(result):
    return {rule["code"]: rule["status"] for rule in result["rules"]}

import sys
from pathlib import Path

from valvetwin.files.saving import save_text


def test_a_save_waits_for_a_reader_to_let_go(tmp_path, monkeypatch):
    real, refusals = Path.replace, [PermissionError(13, "Access is denied")] * 2

    def replace(source, target):
        if refusals:
            raise refusals.pop()
        return real(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        patch.setattr(sys, "platform", "win32")
        save_text(tmp_path / "ready.json", "new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]

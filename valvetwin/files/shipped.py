"""The plants, scenarios and campaigns that come with valvetwin."""

from pathlib import Path


def shipped_configs() -> Path:
    """The wheel carries configs/ inside the package; a checkout has it beside the package."""
    package = Path(__file__).parent.parent
    return package / "configs" if (package / "configs").is_dir() else package.parent / "configs"

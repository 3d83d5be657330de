"""Where the app's own files are."""

from pathlib import Path


def app_folder() -> Path:
    """Inside the package when installed from a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / "_app" if (package / "_app").is_dir() else package.parent


def sample_files() -> dict[str, Path]:
    paths = sorted((app_folder() / "sample_data").glob("*.csv*"))
    return {path.name.partition(".")[0]: path for path in paths}

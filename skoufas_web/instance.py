"""The folder that holds a library: its database, secret key, uploads and backups."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs
from flask import current_app


def default_folder() -> Path:
    if named := os.environ.get("SKOUFAS_INSTANCE"):
        return Path(named)
    checkout = Path(__file__).parent.parent
    if (checkout / "pyproject.toml").exists():
        return checkout / "instance"
    return platformdirs.user_data_path("skoufas", appauthor=False)


def secret_key(folder: Path) -> str:
    """Made on first use. The file appears whole or not at all, so servers that start together agree on it."""
    path = folder / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
            draft.write(secrets.token_hex(32))
            draft.flush()
            os.fsync(draft.fileno())
        try:
            os.link(draft.name, path)
        except FileExistsError:
            pass
        except OSError:  # a file system with no links
            Path(draft.name).replace(path)
        Path(draft.name).unlink(missing_ok=True)
    return path.read_text("utf-8").strip()


def folder(*parts: str) -> Path:
    """A folder inside the running library's own, such as `folder("uploads", "files")`. It is made if need be."""
    path = Path(current_app.instance_path, *parts)
    path.mkdir(parents=True, exist_ok=True)
    return path

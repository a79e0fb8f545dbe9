"""HTTP and forms. Every module or package here that has a `bp` is a part of the site; `shared` serves them all."""

import importlib
import pkgutil

from flask import Flask
from htmx_flask import Htmx

from skoufas_web.blueprints.shared import access, errors, guards, templating


def init_app(app: Flask) -> None:
    Htmx(app)
    for part in (guards, access, errors, templating):
        part.init_app(app)
    for found in pkgutil.walk_packages(__path__, f"{__name__}."):
        module = importlib.import_module(found.name)
        if (blueprint := getattr(module, "bp", None)) and blueprint.name not in app.blueprints:
            app.register_blueprint(blueprint)

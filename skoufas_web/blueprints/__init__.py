"""HTTP and forms. Every module or package here that has a `bp` is a part of the site; `shared` serves them all."""

import importlib
import pkgutil

from flask import Flask
from htmx_flask import Htmx

from skoufas_web.blueprints.shared import access, compression, errors, guards, templating


def init_app(app: Flask) -> None:
    Htmx(app)
    for part in (compression, guards, access, errors, templating):
        part.init_app(app)
    # Every module is imported first, since several may add their routes to one blueprint.
    modules = [importlib.import_module(found.name) for found in pkgutil.walk_packages(__path__, f"{__name__}.")]
    for blueprint in dict.fromkeys(module.bp for module in modules if hasattr(module, "bp")):
        app.register_blueprint(blueprint)

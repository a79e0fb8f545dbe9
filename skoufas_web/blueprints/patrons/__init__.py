"""The staff's pages about patrons."""

from skoufas_web.blueprints.patrons import actions, pages, privacy, proxies, registration
from skoufas_web.blueprints.patrons.base import bp

__all__ = ["actions", "bp", "pages", "privacy", "proxies", "registration"]

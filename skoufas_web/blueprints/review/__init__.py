"""The review queue: what imports found, likely duplicates, and the decisions made about them."""

from skoufas_web.blueprints.review import corrections, duplicates, findings
from skoufas_web.blueprints.review.base import bp

__all__ = ["bp", "corrections", "duplicates", "findings"]

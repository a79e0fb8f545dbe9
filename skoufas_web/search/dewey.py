"""Plain names for the ten Dewey classes and their divisions. A class is given by the digits that it starts with."""

from flask import g
from sqlalchemy import select

from skoufas_web.messages import N_
from skoufas_web.models.class_names import ClassName
from skoufas_web.models.database import db

NAMES = {
    "0": N_("General knowledge"),
    "00": N_("Knowledge and computing"), "01": N_("Lists of books"), "02": N_("Libraries"),
    "03": N_("Encyclopedias"), "05": N_("Periodicals"), "06": N_("Societies and museums"),
    "07": N_("The press"), "08": N_("Mixed collections"), "09": N_("Rare books and manuscripts"),
    "1": N_("Philosophy and the mind"),
    "10": N_("Philosophy in general"), "11": N_("Being and reality"), "12": N_("Knowing and human nature"),
    "13": N_("The occult"), "14": N_("Schools of thought"), "15": N_("Psychology"), "16": N_("Reasoning"),
    "17": N_("Morals"), "18": N_("Early and Eastern thinkers"), "19": N_("Later Western thinkers"),
    "2": N_("Religion"),
    "20": N_("Religion in general"), "21": N_("Thinking about religion"), "22": N_("Scripture"),
    "23": N_("Christian belief"), "24": N_("Christian life"), "25": N_("Clergy and monasteries"),
    "26": N_("Church and worship"), "27": N_("Church history"), "28": N_("The Christian churches"),
    "29": N_("Other faiths and myths"),
    "3": N_("Society"),
    "30": N_("People in society"), "31": N_("Statistics"), "32": N_("Politics"), "33": N_("The economy"),
    "34": N_("Law"), "35": N_("Government and armed forces"), "36": N_("Welfare and crime"),
    "37": N_("Education"), "38": N_("Trade and transport"), "39": N_("Folk life and customs"),
    "4": N_("Languages"),
    "40": N_("Language in general"), "41": N_("How languages work"), "42": N_("The English language"),
    "43": N_("The German language"), "44": N_("The French language"), "45": N_("The Italian language"),
    "46": N_("The Spanish and Portuguese languages"), "47": N_("The Latin language"),
    "48": N_("The Greek language"), "49": N_("The world's other languages"),
    "5": N_("Nature and science"),
    "50": N_("Science in general"), "51": N_("Mathematics"), "52": N_("Stars and planets"), "53": N_("Physics"),
    "54": N_("Chemistry"), "55": N_("Earth and weather"), "56": N_("Fossils"), "57": N_("Living things"),
    "58": N_("Plants"), "59": N_("Animals"),
    "6": N_("Medicine and technology"),
    "60": N_("Technology in general"), "61": N_("Health"), "62": N_("Engineering"), "63": N_("Farming"),
    "64": N_("Cooking and the home"), "65": N_("Running a business"), "66": N_("Chemical industry"),
    "67": N_("Working with materials"), "68": N_("Making goods"), "69": N_("Building"),
    "7": N_("Arts and leisure"),
    "70": N_("Art in general"), "71": N_("Towns and landscapes"), "72": N_("Architecture"),
    "73": N_("Sculpture and pottery"), "74": N_("Drawing and crafts"), "75": N_("Painting"), "76": N_("Prints"),
    "77": N_("Photography"), "78": N_("Music"), "79": N_("Stage, screen, games and sport"),
    "8": N_("Literature"),
    "80": N_("Literature in general"), "81": N_("American writers"), "82": N_("English writers"),
    "83": N_("German and Nordic writers"), "84": N_("French writers"), "85": N_("Italian and Romanian writers"),
    "86": N_("Spanish and Portuguese writers"), "87": N_("Latin writers"), "88": N_("Greek writers"),
    "89": N_("Writers in other languages"),
    "9": N_("History and places"),
    "90": N_("World history"), "91": N_("Places and travel"), "92": N_("Lives and families"),
    "93": N_("Antiquity"), "94": N_("Europe's past"), "95": N_("Asia's past"), "96": N_("Africa's past"),
    "97": N_("North America's past"), "98": N_("South America's past"), "99": N_("The Pacific and the poles"),
}  # fmt: skip
_OWN = select(ClassName.digits, ClassName.name)


def written(digits: str) -> str:
    """The class as it stands on a shelf: 8 is 800, and 88921 is 889.21."""
    return f"{digits[:3]:0<3}.{digits[3:]}".rstrip(".")


def name(digits: str) -> str:
    """The library's own name for the class, or else the built-in one, to be translated; "" for one that has none."""
    return own_names().get(digits) or NAMES.get(digits, "")


def own_names() -> dict[str, str]:
    """Read once in a request."""
    if "class_names" not in g:
        g.class_names = dict(db.session.connection().execute(_OWN).tuples().all())
    names: dict[str, str] = g.class_names
    return names


def path(digits: str) -> list[str]:
    """The classes from the top down to this one."""
    return [digits[:depth] for depth in range(1, len(digits) + 1)]

"""English and Greek: which one a reader gets, and how words, dates and money are written in it."""

import functools
import io
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import flask_babel
from babel import Locale, dates, numbers, support
from babel.messages import mofile, pofile
from flask import Flask, has_request_context, request
from werkzeug.datastructures import LanguageAccept
from werkzeug.http import parse_accept_header

from skoufas_web.messages import Message, Money, Refusal
from skoufas_web.services.common import clock, settings

LANGUAGES = {"en": "English", "el": "Ελληνικά"}
LOCALES = {"en": "en_GB", "el": "el_GR"}
TRANSLATIONS = Path(__file__).parents[2] / "translations"


@functools.cache
def _catalog(language: str) -> support.NullTranslations:
    """Compiled from the .po file on first use, so that no build step can leave it stale or missing."""
    path = TRANSLATIONS / f"{language}.po"
    if not path.exists():
        return support.NullTranslations()
    compiled = io.BytesIO()
    with path.open("rb") as source:
        mofile.write_mo(compiled, pofile.read_po(source))
    compiled.seek(0)
    return support.Translations(compiled)


def load_all() -> None:
    for language in LANGUAGES:
        _catalog(language)


class _Domain(flask_babel.Domain):
    def get_translations(self) -> support.NullTranslations:
        return _catalog(current())


@functools.cache
def _symbols(language: str) -> dict[int, str]:
    return {ord(","): numbers.get_group_symbol(language), ord("."): numbers.get_decimal_symbol(language)}


@functools.lru_cache(maxsize=100)
def _asked_for(header: str) -> str | None:
    return parse_accept_header(header, LanguageAccept).best_match(LANGUAGES)


@functools.cache
def _locale(language: str) -> Locale:
    return Locale.parse(LOCALES[language])


def _choose() -> Locale:
    chosen = None
    if has_request_context():
        chosen = request.cookies.get("language")
        if chosen not in LANGUAGES:
            chosen = _asked_for(request.headers.get("Accept-Language", "")[:200])
    return _locale(chosen or settings.current().language)


def current() -> str:
    locale = flask_babel.get_locale()
    return locale.language if locale else "en"


def say(what: Message | Refusal | str) -> str:
    """Translate a Message, a Refusal, or a text that was marked with N_."""
    translate = _catalog(current()).gettext
    if isinstance(what, str):
        return translate(what) if what else ""
    return (what.message if isinstance(what, Refusal) else what).render(translate, show)


def say_in(language: str, message: Message) -> str:
    """With no request and no database."""
    return message.render(_catalog(language).gettext)


def in_each(text: str) -> list[str]:
    """A text marked with N_ in every language, for a reader whose own is not known."""
    return list(dict.fromkeys(_catalog(language).gettext(text) for language in LANGUAGES))


def show(value: object) -> str:
    """A placeholder's value as the reader writes it."""
    if isinstance(value, Money):
        return money(value)
    return day(value) if isinstance(value, date) else str(value)


def money(cents: int | None) -> str:
    if cents is None:
        return ""
    currency = settings.current().currency
    return numbers.format_currency(Decimal(cents) / 100, currency, locale=LOCALES[current()], currency_digits=False)


def number(value: float) -> str:
    return figures(f"{value:,}")


def figures(english: str) -> str:
    """Figures such as 1,234.5, with the reader's marks for thousands and decimals."""
    return english.translate(_symbols(current()))


def day(value: date | None, pattern: str = "medium") -> str:
    if isinstance(value, datetime):
        value = clock.local(value).date()
    return dates.format_date(value, pattern, locale=LOCALES[current()]) if value else ""


def moment(value: datetime | None) -> str:
    return f"{day(value)}, {clock.local(value):%H:%M}" if value else ""


def weekdays() -> dict[int, str]:
    """Their names, from Monday, which is 0."""
    return dict(sorted(dates.get_day_names("wide", "stand-alone", current()).items()))


def init_app(app: Flask) -> None:
    babel = flask_babel.Babel(app, locale_selector=_choose)
    babel.domain_instance = _Domain()
    app.jinja_env.policies["ext.i18n.trimmed"] = True
    app.jinja_env.filters.update(say=say, money=money, number=number, day=day, moment=moment)
    app.jinja_env.globals.update(language=current, LANGUAGES=LANGUAGES)

"""Finds what a browser could send: the links and forms of pages, with the values that they hold."""

import functools
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

from flask import current_app
from werkzeug.exceptions import HTTPException

SWITCHES = ("do", "format", "kind", "show")  # their value chooses what a route does


@functools.cache
def _match(path, method):
    return current_app.url_map.bind("localhost").match(path, method)


class Field(NamedTuple):
    name: str
    value: str
    kind: str = "text"
    required: bool = False


class Target(NamedTuple):
    """A link, or a form with one of its buttons pressed. `page` is where it was found."""

    method: str
    path: str
    query: tuple[Field, ...] = ()
    fields: tuple[Field, ...] = ()
    page: str = ""
    button: str = ""

    @classmethod
    def at(cls, method, url, fields=(), page="", button=""):
        parts = urlsplit(url)
        query = tuple(Field(*pair) for pair in parse_qsl(parts.query, keep_blank_values=True))
        if method == "GET":
            query, fields = query + tuple(fields), ()
        return cls(method, parts.path, query, tuple(fields), page, button)

    @property
    def url(self):
        return f"{self.path}?{urlencode([field[:2] for field in self.query])}".rstrip("?")

    def route(self):
        return _match(self.path, self.method)

    def traits(self):
        """What it exercises, ids aside: its route with its button, and each of its fields."""
        endpoint, arguments = self.route()
        words = tuple(value for name, value in arguments.items() if isinstance(value, str) and name != "digits")
        route = self.method, endpoint, words, self.button.rstrip("0123456789")
        return {route} | {
            (route, field.name, field.value if field.name in SWITCHES else "") for field in self.query + self.fields
        }


class Page(HTMLParser):
    def __init__(self, url, text):
        super().__init__()
        self.url, self.links, self.forms, self.attributes, self.tags = url, [], {}, [], set()
        self._form = self._open = None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        given = {name: value or "" for name, value in attributes}
        self.attributes += given.items()
        runs = tag == "script" and given.get("type") != "application/ld+json"
        self.tags.add("inline script" if runs and "src" not in given else tag)
        self.links += [urljoin(self.url, given[name]) for name in ("href", "hx-get") if name in given]
        if tag == "form":
            self._form = self._form_called(given.get("id", len(self.forms)))
            self._form.update(method=given.get("method", "get").upper(), action=given.get("action", ""))
        elif form := self._form_called(given["form"]) if "form" in given else self._form:
            self._add_control(form, tag, given)

    def _form_called(self, name):
        return self.forms.setdefault(name, {"fields": [], "buttons": [], "method": "GET", "action": ""})

    def _add_control(self, form, tag, given):
        fields, kind = form["fields"], given.get("type", "submit" if tag == "button" else tag)
        if tag == "option" and self._open == "select" and (not fields[-1].value or "selected" in given):
            fields[-1] = fields[-1]._replace(value=given.get("value", ""))
        elif kind == "submit":
            form["buttons"].append(given)
        elif tag in ("input", "select", "textarea") and given.get("name", "csrf_token") != "csrf_token":
            is_on = kind not in ("checkbox", "radio") or "checked" in given or "required" in given
            field = Field(given["name"], given.get("value", "") if is_on else "", kind, "required" in given)
            if kind == "radio" and fields and fields[-1].name == field.name:
                fields[-1] = field if is_on else fields[-1]
            else:
                fields.append(field._replace(value=given.get("value", "")) if kind == "radio" else field)
            self._open = tag

    def handle_data(self, text):
        if self._open == "textarea" and self._form:
            field = self._form["fields"].pop()
            self._form["fields"].append(field._replace(value=field.value + text))

    def handle_endtag(self, tag):
        self._open = None if tag in ("select", "textarea") else self._open
        self._form = None if tag == "form" else self._form

    def targets(self):
        """Only those on this site."""
        found = [Target.at("GET", link, page=self.url) for link in self.links if link.startswith("/")]
        for form in self.forms.values():
            for button in form["buttons"] or [{}]:
                pressed = [Field(button["name"], button.get("value", ""), "hidden")] if "name" in button else []
                url = urljoin(self.url, button.get("formaction", form["action"]))
                method, label = button.get("formmethod", form["method"]).upper(), button.get("value", "")
                found.append(Target.at(method, url, form["fields"] + pressed, self.url, label))
        return [target for target in found if _is_a_page(target)]


def _is_a_page(target):
    try:
        return target.route()[0] not in ("static", "site.choose_language")
    except HTTPException:
        return False


def crawl(client, starts):
    """Open the starting URLs, and each link from there that has a new trait. Gives the targets, and answers by URL."""
    targets, answers = [Target.at("GET", url) for url in starts], {}
    known = set().union(*(target.traits() for target in targets))
    for url in (target.url for target in targets if target.method == "GET"):
        answer = answers[url] = client.get(url)
        for target in Page(url, answer.text).targets() if answer.mimetype == "text/html" else ():
            if not (traits := target.traits()) <= known:
                known |= traits
                targets.append(target)
    return targets, answers

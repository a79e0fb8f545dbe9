"""Reads a form from a page and posts it again, as a browser does."""

import re
from html.parser import HTMLParser


class Form(HTMLParser):
    """The form that holds the field `seen`. `values` has a list for each name."""

    def __init__(self, client, path, response=None):
        super().__init__()
        self.client, self.path, self.values, self._open = client, path, {}, None
        self.response = response or client.get(path)
        self.text = self.response.text
        self.feed(next((form for form in re.findall(r"(?s)<form.*?</form>", self.text) if 'name="seen"' in form), ""))

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "option" and (self._open[-1] is None or "selected" in given):
            self._open[-1] = given["value"]
        elif tag in ("textarea", "select"):
            self._open = self.values.setdefault(given["name"], [])
            self._open.append("" if tag == "textarea" else None)
        elif tag == "input" and (given.get("type") not in ("checkbox", "file") or "checked" in given):
            self.values.setdefault(given["name"], []).append(re.sub("[\r\n]", "", given.get("value") or ""))

    def handle_data(self, text):
        if self._open and self.lasttag == "textarea":
            self._open[-1] += re.sub(r"\r\n|\r|\n", "\r\n", text)

    def handle_endtag(self, tag):
        if tag in ("textarea", "select"):
            self._open = None

    def save(self, **typed):
        """Gives the form that comes back. `credits__name` stands for the field `credits-name`."""
        typed = {name.replace("__", "-"): value for name, value in typed.items()}
        return Form(self.client, self.path, self.client.post(self.path, data=self.values | typed))

    @property
    def saved(self):
        return self.response.status_code == 302

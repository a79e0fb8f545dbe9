import re

import pytest

BEHIND = {
    "/more": ["bulk.index", "reading_lists.index", "files.index"],
    "/settings/more": [
        *("network.index", "sources.index", "rules.index", "kiosks.index"),
        *("settings.library_codes", "settings.copy_statuses", "settings.sharing"),
    ],
}


@pytest.mark.parametrize("more", BEHIND)
def test_rare_pages_are_out_of_the_menu_and_one_link_away(app, admin, more):
    def links(path):
        return set(re.findall(r'href="([^"]+)"', admin.get(path).text))

    rare = {app.url_map.bind("").build(endpoint) for endpoint in BEHIND[more]}
    assert links("/settings") & {more, *rare} == {more}
    assert rare <= links(more)

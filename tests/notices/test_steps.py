import pytest

from skoufas_web.models.database import transaction
from skoufas_web.services.circulation import loans
from skoufas_web.services.common import settings
from skoufas_web.services.notices import owed, send_due, sending, steps
from skoufas_web.services.notices.steps import Step
from tests import make
from tests.lending import days_later, lent

THREE = [Step("overdue", 2), Step("overdue_2", 3), Step("overdue_3", 1)]


def reader(**fields):
    return make.patron(email="anna@example.test", **fields)


def days_with_mail(days):
    found = []
    for day in days:
        with days_later(day):
            found += [day] * (send_due().sent + send_due().sent)
    return found


def typed(**changes):
    blank = {f"{kind}-{field}": "" for kind in steps.KINDS for field in ("days", "subject", "text")}
    return blank | {"overdue-days": "1"} | {name.replace("__", "-"): value for name, value in changes.items()}


def test_three_notices_go_at_their_intervals_and_each_goes_once(post):
    steps.save(THREE)
    lent("Salt", -1, reader())
    assert days_with_mail(range(9)) == [1, 4, 5]
    assert [message["Subject"].split()[0] for message in post.messages] == ["Please", "Second", "Last"]


def test_a_long_overdue_book_starts_with_the_first_and_a_renewal_starts_again(post):
    steps.save(THREE)
    loan = lent("Salt", -25, reader())
    assert days_with_mail(range(4)) == [0, 3]
    loans.renew(loan)
    assert days_with_mail([22, 23]) == [23]
    assert post.messages[-1]["Subject"] == post.messages[0]["Subject"]


def test_a_notice_from_before_or_by_phone_counts_as_the_first(app):
    lent("Salt", -1)
    sending.mark_done([owed.letters()[0].items[0].key], "phone")
    with days_later(30):
        assert owed.letters() == []
        steps.save(THREE)
        assert [item.kind for item in owed.letters()[0].items] == ["overdue_2"]


def test_own_words_are_previewed_saved_and_stay_text(post, admin):
    words = typed(
        overdue__subject="{days} days, {name}", overdue__text="<b>100%s</b> {name}\r\n{books}\r\nOwed: {fine}"
    )
    page = admin.submit("/notices/overdue", data=words | {"preview": "1"}).text
    assert "&lt;b&gt;100%s&lt;/b&gt; Maria Example" in page and not steps.listed()[0].text
    assert admin.submit("/notices/overdue", data=words).status_code == 302
    loan = lent("Salt", -3, reader(first_name="{fine}"))
    with transaction():
        loan.copy.volume = "τ. 2"
    assert "Salt, τ. 2" in admin.get(f"/notices/letters?patron={loan.patron_id}").text
    send_due()
    assert post.messages[0]["Subject"] == "3 days, {fine} Reader"
    text = post.texts[0]
    assert text.index("<b>100%s</b> {fine} Reader") < text.index("Salt, τ. 2") < text.index("Owed: €0.60")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"overdue__text": "{name.upper}"}, "{name.upper} is not a placeholder"),
        ({"overdue__text": "{{name}}"}, "A curly bracket stands alone"),
        ({"overdue__subject": "{books}"}, "only in the text"),
        ({"overdue__days": ""}, "Say how many days"),
        ({"overdue_2__days": "0"}, "between 1 and 365"),
        ({"overdue_3__days": "7"}, "without the one before it"),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_saved_or_lost(admin, change, reason):
    before = steps.listed()
    page = admin.submit("/notices/overdue", data=typed(overdue_2__text="Typed with care", **change)).text
    assert reason in page and "Typed with care" in page and steps.listed() == before


def test_the_usual_words_follow_the_language_and_greek_greets_no_name(post, admin):
    usual = "Please bring back what you borrowed"
    assert usual in admin.get("/notices/overdue").text
    admin.submit("/notices/overdue", data=typed(overdue__subject=usual))
    settings.change(language="el")
    lent("Salt", -1, reader())
    send_due()
    assert post.messages[0]["Subject"] != usual and post.texts[0].startswith("Αγαπητό μέλος,")

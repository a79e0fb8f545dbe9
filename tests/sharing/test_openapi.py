"""Schemathesis, seeded by the profile in tests/conftest.py, holds every route to the OpenAPI document."""

import hypothesis
import schemathesis
from schemathesis.specs.openapi.checks import negative_data_rejection, positive_data_acceptance

from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.operations import checks
from skoufas_web.services.sharing import tokens
from tests import make

EXAMPLES = 10  # of valid requests to each route, and as many that are not valid


def test_every_answer_is_as_the_document_says(address, admin, books):
    anna, ben, (out, free) = make.patron(), make.patron("Second"), (make.copies_of(book)[0] for book in books[:2])
    loans.lend(out, anna)
    holds.place(ben, books[0])
    headers = {"Authorization": f"Bearer {tokens.make(admin.user.id, 'Tests', list(tokens.SCOPES))}"}
    schema = schemathesis.openapi.from_url(f"{address}/api/v1/openapi.json")
    schema.validate()
    schema.config.generation.update(with_security_parameters=False)
    real = {"barcode": free.barcode, "card": anna.card.barcode, "record_id": books[2].id}
    answered = set()

    def send(case):
        # A request of the right form may still be too long a search, or against the library's rules.
        excluded = [positive_data_acceptance]
        if case.path.endswith("suggestions"):  # in a query string, a number is a list of one text
            excluded.append(negative_data_rejection)
        answer = case.call_and_validate(headers=headers, excluded_checks=excluded)
        answered.add((case.operation.label, answer.status_code))

    operations = [result.ok() for result in schema.get_all_operations()]
    for operation in operations:
        names = [name for body in operation.body for name in body.definition["schema"]["required"]]
        ids = {parameter.name: 1 for parameter in operation.path_parameters}
        send(operation.Case(path_parameters=ids, **{"body": {name: real[name] for name in names}} if names else {}))
    assert {label for label, status in answered if status != 200} == {"POST /api/v1/renewals"}  # lent only today

    for operation in (one for one in operations if not one.path.endswith(".json")):
        for mode in schemathesis.GenerationMode:
            hypothesis.settings(max_examples=EXAMPLES)(hypothesis.given(operation.as_strategy(mode))(send))()
    assert {200, 404, 409, 422} <= {status for _, status in answered}
    assert checks.problems() == []

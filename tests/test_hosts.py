import pytest


@pytest.mark.parametrize(("host", "status"), [("[1:2]", 400), ("xn--a", 400), ("[::1]:8000", 200), ("xn--nxa.gr", 200)])
def test_every_page_refuses_a_host_that_no_link_can_hold(app, host, status):
    for path in ("/catalog", "/robots.txt", "/sru", "/api/v1/records", "/healthz"):
        with app.test_request_context(path, environ_overrides={"HTTP_HOST": host}):
            assert app.full_dispatch_request().status_code == status, path

import threading
from types import SimpleNamespace

from waitress.task import ThreadedTaskDispatcher

from skoufas_web.cli.lanes import Lanes


def test_a_scan_is_served_while_any_number_of_searches_wait():
    def ask(path, service):
        lanes.add_task(SimpleNamespace(requests=[SimpleNamespace(path=path)], service=service, cancel=lambda: None))

    main = ThreadedTaskDispatcher()
    main.set_thread_count(1)
    lanes, index_loaded, scanned = Lanes(main), threading.Event(), threading.Event()
    for path in ("/catalog", "/browse/classes/8") * 20:
        ask(path, index_loaded.wait)
    ask("/desk/scan", scanned.set)
    try:
        assert scanned.wait(30)
    finally:
        index_loaded.set()
        lanes.shutdown()

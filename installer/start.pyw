"""What the icons run. With no console, a fault that comes before Skoufas can explain it would pass in silence."""

import ctypes
import traceback

try:
    from skoufas_web.cli import main

    main()
except ImportError:
    advice = (
        "Λείπει ένα αρχείο του Skoufas. Εγκαταστήστε το ξανά· η βιβλιοθήκη σας θα μείνει.\n"
        "A file of Skoufas is missing. Install it again; your library stays."
    )
    ctypes.windll.user32.MessageBoxW(None, f"{advice}\n\n{traceback.format_exc(-1)}", "Skoufas", 0x10)

"""Who may use each route, and with which methods. A new route fails the tests until it is listed here."""

ADMINS = {"admin"}
STAFF = {"staff", *ADMINS}
SIGNED_IN = {"patron", "another patron", *STAFF}
EVERYONE = {"visitor", *SIGNED_IN}
# The route is open to every login, but the loan or hold in its address is found only by the patron whose it is.
OWNER = {"patron"}
KIOSK = {"kiosk"}  # a login that may do nothing else, not even what a visitor may

# A name alone takes GET; `name!` takes POST; `name+` takes both.
_LISTS = [
    (
        EVERYONE,
        {
            "": "static",
            "api": "openapi record records",
            "browse": "dewey_class heading index names person",
            "catalog": "record search",
            "crawlers": "feed robots sitemap",
            "exports": "search",
            "files": "serve",
            "guide": "chapter",
            "library": "logo",
            "reading_lists": "index show",
            "restore": "with_code+",
            "setup": "index+",
            "sharing": "oai+ sru+",
            "sign_in": "login+ logout! password_code+ second_step+",
            "site": "choose_language healthz home",
            "way_in": "index+",
        },
    ),
    (
        SIGNED_IN,
        {
            "account": "calendar card choose_pin! history index place_hold!",
            "security": "end_sessions! index",
            "sign_in": "change_password+ keep_alive",
        },
    ),
    (
        OWNER,
        {
            "account": "cancel_hold! renew!",
        },
    ),
    (
        STAFF,
        {
            "adding": "index+ look! scan!",
            "api": "cancel_hold! class_suggestions holds lend! loans patron patrons place_hold! renew! take_back!",
            "backups": "confirm_date!",
            "bulk": "from_search index+ undo!",
            "catalog_editing": "add_copies+ advise check delete! edit+ edit_heading+ edit_person+ edit_work+"
            " edit_writing+ new+ suggest",
            "class_names": "rename!",
            "copies": "delete! shelves show+",
            "desk": "account follow_up! index scan! undo! unsettled",
            "files": "delete! index+ supply!",
            "holds": "cancel! for_patron index place+ set_aside!",
            "labels": "index printed!",
            "loans": "change_status! charge! pay! renew! slip undo_payment! waive!",
            "more": "index",
            "notices": "done! index letters send!",
            "offers": "index+ look!",
            "patrons": "add_proxy+ change_card! change_standing! edit+ edit_proxy+ erase+ export! history index"
            " issue_card! many+ merge+ new+ password_code! remove_proxy+ set_pin! show unmerge!",
            "reading_lists": "add! add_scanned! delete! edit+ remove!",
            "reports": "index show today year",
            "review": "at_the_shelves correction_list+ decide! download_corrections finding+ groups+ index kind+"
            " merge_history pairs remove_correction! renumbered! safest+ undo_merge!",
            "security": "add_factor+ change_factor+",
            "stocktake": "apply! change! index+ results scan! show",
        },
    ),
    (
        ADMINS,
        {
            "audit": "index",
            "backups": "add_place+ download! index make! now! remove_place! sheet!",
            "exports": "index whole",
            "imports": "answer! columns+ decide! discard! index+ sheet show template undo!",
            "kiosks": "edit+ index+ remove!",
            "network": "index+",
            "notices": "overdue+ test!",
            "old_labels": "index+",
            "restore": "index+",
            "rules": "delete! index+ rename! sheet",
            "settings": "change_status! copy_statuses+ index+ library_codes+ make_token! more public_pages+"
            " revoke_token! sharing+",
            "sources": "edit+ index+",
            "users": "code! edit+ end_sessions! index new+ remove_factor!",
        },
    ),
    (
        KIOSK,
        {
            "kiosk": "choose_language finish! index leave+ scan!",
        },
    ),
]

WHO_MAY = {
    (f"{blueprint}.{name.rstrip('!+')}".lstrip("."), method): who
    for who, blueprints in _LISTS
    for blueprint, names in blueprints.items()
    for name in names.split()
    for method in {"!": ["POST"], "+": ["GET", "POST"]}.get(name[-1], ["GET"])
}

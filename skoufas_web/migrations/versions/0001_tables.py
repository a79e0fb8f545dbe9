"""The tables of the first release."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
MOMENT = sa.DateTime(timezone=True)
STATUSES = {
    "IN": "On the shelf",
    "OUT": "On loan",
    "LOST": "Lost",
    "DAMAGED": "Damaged",
    "DISCARD": "Discarded",
    "REPAIRS": "Being repaired",
    "CR": "Claims returned",
}


def _table(name: str, *parts: Any) -> None:
    key = sa.Column("id", sa.Integer(), primary_key=True)
    created = sa.Column("created_at", MOMENT, server_default=sa.func.now(), nullable=False)
    op.create_table(name, key, *parts, created, sqlite_autoincrement=True)


def _optional_text(name: str) -> sa.Column[str]:
    return sa.Column(name, TEXT, server_default="", nullable=False)


def _refers(column: str, target: str, ondelete: str | None = None) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [target], ondelete=ondelete)


def upgrade() -> None:
    _table(
        "barcode_series",
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("code", TEXT, nullable=False),
        sa.Column("last_number", sa.Integer(), nullable=False),
        sa.CheckConstraint("kind IN ('card', 'copy')", name=op.f("ck_barcode_series_known_kind")),
        sa.CheckConstraint("last_number BETWEEN 0 AND 99999", name=op.f("ck_barcode_series_five_digits")),
        sa.UniqueConstraint("kind", "code"),
    )
    _table(
        "column_mappings",
        sa.Column("signature", TEXT, nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("mapping", sa.JSON(), server_default="{}", nullable=False),
        sa.UniqueConstraint("signature"),
    )
    _table(
        "copy_statuses",
        sa.Column("code", TEXT, nullable=False),
        sa.Column("description", TEXT, nullable=False),
        sa.CheckConstraint("length(code) BETWEEN 1 AND 10", name=op.f("ck_copy_statuses_code_length")),
        sa.CheckConstraint("length(description) BETWEEN 1 AND 40", name=op.f("ck_copy_statuses_description_length")),
        sa.UniqueConstraint("code"),
    )
    _table(
        "corrections",
        sa.Column("field", TEXT, nullable=False),
        sa.Column("as_typed", TEXT, nullable=False),
        sa.Column("corrected", TEXT, nullable=False),
        sa.UniqueConstraint("field", "as_typed"),
    )
    _table(
        "daily_runs",
        sa.Column("step", TEXT, nullable=False),
        sa.Column("tried_at", MOMENT, nullable=False),
        sa.Column("done_on", sa.Date(), nullable=True),
        _optional_text("problem"),
        sa.UniqueConstraint("step"),
    )
    _table(
        "distinct_pairs",
        sa.Column("subject", TEXT, nullable=False),
        sa.Column("first_id", sa.Integer(), nullable=False),
        sa.Column("second_id", sa.Integer(), nullable=False),
        sa.UniqueConstraint("subject", "first_id", "second_id"),
    )
    _table(
        "headings",
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("key", TEXT, nullable=False),
        sa.Column("sort_name", TEXT, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("parent_id", sa.Integer(), nullable=True),
        _optional_text("country"),
        _refers("parent_id", "headings.id", "SET NULL"),
        sa.UniqueConstraint("kind", "key"),
    )
    op.create_index("ix_headings_kind_sort_name", "headings", ["kind", "sort_name"])
    op.create_index("ix_headings_parent_id", "headings", ["parent_id"])
    _table(
        "patrons",
        _optional_text("external_id"),
        _optional_text("first_name"),
        _optional_text("middle_name"),
        _optional_text("last_name"),
        _optional_text("address"),
        _optional_text("city"),
        _optional_text("province"),
        _optional_text("postal_code"),
        _optional_text("phone"),
        _optional_text("email"),
        sa.Column("birthdate", sa.Date(), nullable=True),
        _optional_text("id_type"),
        _optional_text("id_number"),
        _optional_text("notes"),
        _optional_text("warning"),
        sa.Column("enrolled_on", sa.Date(), nullable=True),
        sa.Column("closed_on", sa.Date(), nullable=True),
        sa.Column("blocked", sa.Boolean(), server_default=sa.false(), nullable=False),
        _optional_text("block_reason"),
        sa.Column("extras", sa.JSON(), server_default="{}", nullable=False),
        _optional_text("sort_name"),
        sa.Column("version", sa.Integer(), server_default="1", nullable=False),
    )
    op.create_index("ix_patrons_external_id", "patrons", ["external_id"])
    op.create_index("ix_patrons_sort_name", "patrons", ["sort_name"])
    _table(
        "people",
        sa.Column("key", TEXT, nullable=False),
        sa.Column("sort_name", TEXT, nullable=False),
        sa.Column("surname", TEXT, nullable=False),
        _optional_text("given"),
        _optional_text("middle"),
        sa.Column("organisation", sa.Boolean(), server_default=sa.false(), nullable=False),
        _optional_text("nationality"),
        sa.UniqueConstraint("key"),
    )
    op.create_index("ix_people_sort_name", "people", ["sort_name"])
    _table(
        "settings",
        sa.Column("name", TEXT, nullable=False),
        sa.Column("value", sa.JSON(), nullable=False),
        sa.UniqueConstraint("name"),
    )
    _table(
        "sign_in_attempts",
        sa.Column("client", TEXT, nullable=False),
        sa.Column("name_hash", TEXT, nullable=False),
        sa.Column("tried_at", MOMENT, nullable=False),
    )
    op.create_index("ix_sign_in_attempts_client", "sign_in_attempts", ["client"])
    _table(
        "stocktakes",
        sa.Column("rack", sa.Integer(), nullable=True),
        _optional_text("dewey_from"),
        _optional_text("dewey_to"),
        sa.Column("assigns_places", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("state", TEXT, nullable=False),
        sa.Column("started_at", MOMENT, nullable=False),
        sa.Column("applied_at", MOMENT, nullable=True),
        sa.CheckConstraint("(rack IS NULL) <> (dewey_from = '')", name=op.f("ck_stocktakes_rack_or_range")),
        sa.CheckConstraint("state IN ('scanning', 'paused', 'applied')", name=op.f("ck_stocktakes_known_state")),
    )
    _table(
        "stored_files",
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("name", TEXT, nullable=False),
        sa.Column("key", TEXT, nullable=False),
        sa.Column("digest", TEXT, nullable=False),
        sa.Column("media_type", TEXT, nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.CheckConstraint("kind IN ('document', 'thumbnail', 'audio')", name=op.f("ck_stored_files_known_kind")),
    )
    op.create_index("ix_stored_files_digest", "stored_files", ["digest"])
    op.create_index("ix_stored_files_key", "stored_files", ["key"])
    _table(
        "used_barcodes",
        sa.Column("barcode", TEXT, nullable=False),
        sa.Column("imported", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.UniqueConstraint("barcode"),
    )
    _table(
        "works",
        sa.Column("key", TEXT, nullable=False),
        sa.Column("title", TEXT, nullable=False),
        _optional_text("genre"),
        _optional_text("original_language"),
        sa.UniqueConstraint("key"),
    )
    _table(
        "writings",
        sa.Column("key", TEXT, nullable=False),
        sa.Column("title", TEXT, nullable=False),
        sa.Column("year", sa.Integer(), nullable=True),
    )
    op.create_index("ix_writings_key", "writings", ["key"])
    _table(
        "cards",
        sa.Column("patron_id", sa.Integer(), nullable=False),
        sa.Column("barcode", TEXT, nullable=False),
        _optional_text("old_barcode"),
        sa.Column("expires_on", sa.Date(), nullable=False),
        sa.Column("lost", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("printed_at", MOMENT, nullable=True),
        sa.CheckConstraint("length(barcode) = 10", name=op.f("ck_cards_barcode_length")),
        _refers("patron_id", "patrons.id", "CASCADE"),
        sa.UniqueConstraint("barcode"),
    )
    op.create_index("ix_cards_old_barcode", "cards", ["old_barcode"])
    op.create_index("ix_cards_patron_id", "cards", ["patron_id"])
    _table(
        "patron_keys",
        sa.Column("patron_id", sa.Integer(), nullable=False),
        sa.Column("key", TEXT, nullable=False),
        _refers("patron_id", "patrons.id", "CASCADE"),
    )
    op.create_index("ix_patron_keys_key_patron_id", "patron_keys", ["key", "patron_id"])
    op.create_index("ix_patron_keys_patron_id_key", "patron_keys", ["patron_id", "key"])
    _table(
        "proxies",
        sa.Column("name", TEXT, nullable=False),
        _optional_text("phone"),
        _optional_text("email"),
        sa.Column("birthdate", sa.Date(), nullable=True),
        sa.Column("own_patron_id", sa.Integer(), nullable=True),
        _refers("own_patron_id", "patrons.id", "SET NULL"),
    )
    op.create_index("ix_proxies_own_patron_id", "proxies", ["own_patron_id"], unique=True)
    _table(
        "records",
        sa.Column("internal_id", TEXT, nullable=False),
        _optional_text("palm_code"),
        _optional_text("title"),
        _optional_text("subtitle"),
        _optional_text("translated_title"),
        _optional_text("physical_type"),
        _optional_text("edition"),
        sa.Column("year", sa.Integer(), nullable=True),
        sa.Column("pages", sa.Integer(), nullable=True),
        _optional_text("pages_text"),
        _optional_text("call_number"),
        _optional_text("isbn"),
        _optional_text("issn"),
        _optional_text("ean"),
        sa.Column("price_cents", sa.Integer(), nullable=True),
        _optional_text("programme"),
        _optional_text("series_number"),
        _optional_text("volumes"),
        _optional_text("material"),
        sa.Column("has_cd", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("has_dvd", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("offprint", sa.Boolean(), server_default=sa.false(), nullable=False),
        _optional_text("notes"),
        _optional_text("notes_issue"),
        _optional_text("notes_content"),
        _optional_text("description"),
        _optional_text("toc"),
        _optional_text("contact"),
        _optional_text("vla_standard"),
        _optional_text("vla_benchmark"),
        _optional_text("access"),
        sa.Column("extras", sa.JSON(), server_default="{}", nullable=False),
        sa.Column("work_id", sa.Integer(), nullable=True),
        _optional_text("byline"),
        _optional_text("dewey"),
        _optional_text("isbn13"),
        _optional_text("sort_title"),
        _optional_text("sort_author"),
        _optional_text("shelf_key"),
        sa.Column("version", sa.Integer(), server_default="1", nullable=False),
        sa.Column("updated_at", MOMENT, nullable=True),
        sa.CheckConstraint("access IN ('', 'full', 'limited', 'unavailable')", name=op.f("ck_records_known_access")),
        _refers("work_id", "works.id", "SET NULL"),
        sa.UniqueConstraint("internal_id"),
    )
    op.create_index("ix_records_dewey", "records", ["dewey"])
    op.create_index("ix_records_isbn13", "records", ["isbn13"])
    op.create_index("ix_records_shelf_key", "records", ["shelf_key"])
    op.create_index("ix_records_sort_title", "records", ["sort_title"])
    op.create_index(
        "ix_records_translated_title",
        "records",
        ["translated_title"],
        sqlite_where=sa.text("translated_title <> ''"),
        postgresql_where=sa.text("translated_title <> ''"),
    )
    op.create_index("ix_records_work_id", "records", ["work_id"])
    _table(
        "users",
        sa.Column("username", TEXT, nullable=False),
        sa.Column("username_key", TEXT, nullable=False),
        _optional_text("password_hash"),
        _optional_text("full_name"),
        sa.Column("level", TEXT, nullable=False),
        sa.Column("active", sa.Boolean(), server_default=sa.true(), nullable=False),
        sa.Column("birthdate", sa.Date(), nullable=True),
        sa.Column("patron_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("level IN ('patron', 'staff', 'admin')", name=op.f("ck_users_known_level")),
        _refers("patron_id", "patrons.id", "SET NULL"),
        sa.UniqueConstraint("username_key"),
    )
    op.create_index("ix_users_patron_id", "users", ["patron_id"], unique=True)
    _table(
        "writing_authors",
        sa.Column("writing_id", sa.Integer(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        _refers("person_id", "people.id"),
        _refers("writing_id", "writings.id", "CASCADE"),
    )
    op.create_index("ix_writing_authors_person_id", "writing_authors", ["person_id"])
    op.create_index("ix_writing_authors_writing_id", "writing_authors", ["writing_id"])
    _table(
        "audit_entries",
        sa.Column("user_id", sa.Integer(), nullable=True),
        sa.Column("action", TEXT, nullable=False),
        _optional_text("subject"),
        sa.Column("subject_id", sa.Integer(), nullable=True),
        sa.Column("details", sa.JSON(), server_default="{}", nullable=False),
        _refers("user_id", "users.id", "SET NULL"),
    )
    op.create_index("ix_audit_entries_subject_subject_id", "audit_entries", ["subject", "subject_id"])
    op.create_index("ix_audit_entries_user_id", "audit_entries", ["user_id"])
    _table(
        "copies",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("barcode", TEXT, nullable=False),
        _optional_text("old_barcode"),
        _optional_text("entry_number"),
        sa.Column("entry_disputed", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("status", TEXT, server_default="IN", nullable=False),
        sa.Column("cost_cents", sa.Integer(), nullable=False),
        _optional_text("call_number"),
        _optional_text("location"),
        sa.Column("rack", sa.Integer(), nullable=True),
        sa.Column("shelf", sa.Integer(), nullable=True),
        sa.Column("place", sa.Integer(), nullable=True),
        _optional_text("note"),
        sa.Column("label_printed_at", MOMENT, nullable=True),
        sa.Column("spine_printed_at", MOMENT, nullable=True),
        sa.CheckConstraint(
            "(rack IS NULL) = (shelf IS NULL) AND (rack IS NULL) = (place IS NULL)", name=op.f("ck_copies_whole_place")
        ),
        sa.CheckConstraint("cost_cents >= 0", name=op.f("ck_copies_cost_not_negative")),
        sa.CheckConstraint("length(barcode) = 10", name=op.f("ck_copies_barcode_length")),
        _refers("record_id", "records.id"),
        _refers("status", "copy_statuses.code"),
        sa.UniqueConstraint("barcode"),
    )
    op.create_index("ix_copies_entry_number", "copies", ["entry_number"])
    op.create_index("ix_copies_old_barcode", "copies", ["old_barcode"])
    op.create_index("ix_copies_record_id", "copies", ["record_id"])
    op.create_index(
        "one_copy_to_a_place",
        "copies",
        ["rack", "shelf", "place"],
        unique=True,
        sqlite_where=sa.text("rack IS NOT NULL"),
        postgresql_where=sa.text("rack IS NOT NULL"),
    )
    op.create_index(
        "one_owner_of_an_entry_number",
        "copies",
        ["entry_number"],
        unique=True,
        sqlite_where=sa.text("entry_number <> '' AND NOT entry_disputed"),
        postgresql_where=sa.text("entry_number <> '' AND NOT entry_disputed"),
    )
    _table(
        "credits",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("person_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("role", TEXT, nullable=False),
        _optional_text("role_text"),
        _optional_text("as_typed"),
        sa.CheckConstraint(
            "role IN ('author', 'translator', 'curator', 'illustrator', 'donor', 'other')",
            name=op.f("ck_credits_known_role"),
        ),
        _refers("person_id", "people.id"),
        _refers("record_id", "records.id", "CASCADE"),
    )
    op.create_index("ix_credits_person_id", "credits", ["person_id"])
    op.create_index("ix_credits_record_id", "credits", ["record_id"])
    _table(
        "imports",
        sa.Column("file_name", TEXT, nullable=False),
        _optional_text("format"),
        _optional_text("kind"),
        sa.Column("state", TEXT, nullable=False),
        sa.Column("options", sa.JSON(), server_default="{}", nullable=False),
        sa.Column("report", sa.JSON(), server_default="{}", nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=True),
        sa.Column("finished_at", MOMENT, nullable=True),
        sa.CheckConstraint(
            "state IN ('uploaded', 'running', 'done', 'failed', 'interrupted', 'undone')",
            name=op.f("ck_imports_known_state"),
        ),
        _refers("user_id", "users.id"),
    )
    op.create_index("ix_imports_user_id", "imports", ["user_id"])
    _table(
        "library_references",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("library", TEXT, nullable=False),
        _optional_text("reference"),
        _optional_text("link"),
        _optional_text("call_number"),
        _optional_text("note"),
        _refers("record_id", "records.id", "CASCADE"),
    )
    op.create_index("ix_library_references_record_id", "library_references", ["record_id"])
    _table(
        "login_sessions",
        sa.Column("token_hash", TEXT, nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=False),
        _refers("user_id", "users.id", "CASCADE"),
        sa.UniqueConstraint("token_hash"),
    )
    op.create_index("ix_login_sessions_user_id", "login_sessions", ["user_id"])
    _table(
        "merges",
        sa.Column("subject", TEXT, nullable=False),
        sa.Column("kept_id", sa.Integer(), nullable=False),
        sa.Column("kept_name", TEXT, nullable=False),
        sa.Column("gone_id", sa.Integer(), nullable=False),
        sa.Column("gone_name", TEXT, nullable=False),
        sa.Column("undo", sa.JSON(), server_default="{}", nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=True),
        sa.Column("undone_at", MOMENT, nullable=True),
        _refers("user_id", "users.id"),
    )
    op.create_index("ix_merges_user_id", "merges", ["user_id"])
    _table(
        "one_time_codes",
        sa.Column("code_hash", TEXT, nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=True),
        sa.Column("expires_at", MOMENT, nullable=False),
        _refers("user_id", "users.id", "CASCADE"),
        sa.UniqueConstraint("code_hash"),
    )
    op.create_index("ix_one_time_codes_user_id", "one_time_codes", ["user_id"])
    _table(
        "proxy_changes",
        sa.Column("patron_id", sa.Integer(), nullable=False),
        sa.Column("change", TEXT, nullable=False),
        sa.Column("proxy_id", sa.Integer(), nullable=True),
        sa.Column("on_request", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("requested_by_id", sa.Integer(), nullable=True),
        sa.Column("user_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("change IN ('added', 'edited', 'removed')", name=op.f("ck_proxy_changes_known_change")),
        _refers("patron_id", "patrons.id", "CASCADE"),
        _refers("proxy_id", "proxies.id", "SET NULL"),
        _refers("requested_by_id", "proxies.id", "SET NULL"),
        _refers("user_id", "users.id", "SET NULL"),
    )
    op.create_index("ix_proxy_changes_patron_id", "proxy_changes", ["patron_id"])
    op.create_index("ix_proxy_changes_proxy_id", "proxy_changes", ["proxy_id"])
    op.create_index("ix_proxy_changes_requested_by_id", "proxy_changes", ["requested_by_id"])
    op.create_index("ix_proxy_changes_user_id", "proxy_changes", ["user_id"])
    _table(
        "proxy_links",
        sa.Column("patron_id", sa.Integer(), nullable=False),
        sa.Column("proxy_id", sa.Integer(), nullable=False),
        sa.Column("guardian", sa.Boolean(), server_default=sa.false(), nullable=False),
        _refers("patron_id", "patrons.id", "CASCADE"),
        _refers("proxy_id", "proxies.id", "CASCADE"),
        sa.UniqueConstraint("patron_id", "proxy_id"),
    )
    op.create_index("ix_proxy_links_proxy_id", "proxy_links", ["proxy_id"])
    _table(
        "record_files",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        _optional_text("name"),
        sa.Column("key", TEXT, nullable=False),
        _optional_text("url"),
        _optional_text("source"),
        sa.Column("alternative", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.CheckConstraint(
            "kind IN ('document', 'thumbnail', 'audio', 'video')", name=op.f("ck_record_files_known_kind")
        ),
        _refers("record_id", "records.id", "CASCADE"),
    )
    op.create_index("ix_record_files_key", "record_files", ["key"])
    op.create_index("ix_record_files_record_id", "record_files", ["record_id"])
    _table(
        "record_headings",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("heading_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        _optional_text("as_typed"),
        _refers("heading_id", "headings.id"),
        _refers("record_id", "records.id", "CASCADE"),
    )
    op.create_index("ix_record_headings_heading_id", "record_headings", ["heading_id"])
    op.create_index("ix_record_headings_record_id", "record_headings", ["record_id"])
    _table(
        "record_writings",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("writing_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        _refers("record_id", "records.id", "CASCADE"),
        _refers("writing_id", "writings.id"),
    )
    op.create_index("ix_record_writings_record_id", "record_writings", ["record_id"])
    op.create_index("ix_record_writings_writing_id", "record_writings", ["writing_id"])
    _table(
        "relations",
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("code", TEXT, nullable=False),
        sa.CheckConstraint(
            "kind IN ('same', 'omnibus', 'support', 'translated')", name=op.f("ck_relations_known_kind")
        ),
        _refers("record_id", "records.id", "CASCADE"),
    )
    op.create_index("ix_relations_code", "relations", ["code"])
    op.create_index("ix_relations_record_id", "relations", ["record_id"])
    _table(
        "desk_actions",
        sa.Column("request_key", TEXT, nullable=False),
        sa.Column("copy_id", sa.Integer(), nullable=False),
        sa.Column("outcome", TEXT, nullable=False),
        sa.Column("answer", sa.JSON(), nullable=True),
        sa.Column("changes", sa.JSON(), nullable=True),
        sa.Column("undone", sa.Boolean(), server_default=sa.false(), nullable=False),
        _refers("copy_id", "copies.id", "CASCADE"),
        sa.UniqueConstraint("request_key"),
    )
    op.create_index("ix_desk_actions_copy_id", "desk_actions", ["copy_id"])
    _table(
        "findings",
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("record_id", sa.Integer(), nullable=True),
        sa.Column("patron_id", sa.Integer(), nullable=True),
        sa.Column("kind", TEXT, nullable=False),
        _optional_text("field"),
        _optional_text("value"),
        _optional_text("proposal"),
        sa.Column("state", TEXT, server_default="open", nullable=False),
        sa.CheckConstraint("state IN ('open', 'fixed', 'dismissed')", name=op.f("ck_findings_known_state")),
        _refers("import_id", "imports.id", "CASCADE"),
        _refers("patron_id", "patrons.id", "CASCADE"),
        _refers("record_id", "records.id", "CASCADE"),
    )
    op.create_index("ix_findings_import_id", "findings", ["import_id"])
    op.create_index("ix_findings_kind_state", "findings", ["kind", "state"])
    op.create_index("ix_findings_patron_id", "findings", ["patron_id"])
    op.create_index("ix_findings_record_id", "findings", ["record_id"])
    _table(
        "holds",
        sa.Column("patron_id", sa.Integer(), nullable=False),
        sa.Column("record_id", sa.Integer(), nullable=False),
        sa.Column("copy_id", sa.Integer(), nullable=True),
        sa.Column("state", TEXT, nullable=False),
        sa.Column("placed_at", MOMENT, nullable=False),
        sa.Column("held_copy_id", sa.Integer(), nullable=True),
        sa.Column("pickup_by", sa.Date(), nullable=True),
        sa.Column("ended_at", MOMENT, nullable=True),
        sa.CheckConstraint(
            "(state IN ('waiting', 'ready')) = (ended_at IS NULL)", name=op.f("ck_holds_ended_has_time")
        ),
        sa.CheckConstraint(
            "state <> 'ready' OR (held_copy_id IS NOT NULL AND pickup_by IS NOT NULL)", name=op.f("ck_holds_ready")
        ),
        sa.CheckConstraint(
            "state IN ('waiting', 'ready', 'filled', 'cancelled', 'expired')", name=op.f("ck_holds_known_state")
        ),
        _refers("copy_id", "copies.id", "CASCADE"),
        _refers("held_copy_id", "copies.id", "SET NULL"),
        _refers("patron_id", "patrons.id", "CASCADE"),
        _refers("record_id", "records.id", "CASCADE"),
    )
    op.create_index("ix_holds_copy_id", "holds", ["copy_id"])
    op.create_index("ix_holds_held_copy_id", "holds", ["held_copy_id"])
    op.create_index(
        "ix_holds_open",
        "holds",
        ["record_id"],
        sqlite_where=sa.text("ended_at IS NULL"),
        postgresql_where=sa.text("ended_at IS NULL"),
    )
    op.create_index("ix_holds_patron_id", "holds", ["patron_id"])
    op.create_index("ix_holds_record_id", "holds", ["record_id"])
    op.create_index(
        "one_hold_per_set_aside_copy",
        "holds",
        ["held_copy_id"],
        unique=True,
        sqlite_where=sa.text("state = 'ready'"),
        postgresql_where=sa.text("state = 'ready'"),
    )
    _table(
        "import_rows",
        sa.Column("import_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("outcome", TEXT, nullable=False),
        sa.Column("raw", sa.JSON(), server_default="{}", nullable=False),
        _optional_text("fingerprint"),
        _optional_text("key"),
        sa.Column("reason", sa.JSON(), nullable=True),
        sa.Column("record_id", sa.Integer(), nullable=True),
        sa.Column("patron_id", sa.Integer(), nullable=True),
        sa.Column("subject_id", sa.Integer(), nullable=True),
        sa.Column("undo", sa.JSON(), nullable=True),
        sa.CheckConstraint(
            "outcome IN ('created', 'updated', 'unchanged', 'skipped')", name=op.f("ck_import_rows_known_outcome")
        ),
        _refers("import_id", "imports.id", "CASCADE"),
        _refers("patron_id", "patrons.id", "CASCADE"),
        _refers("record_id", "records.id", "CASCADE"),
    )
    op.create_index("ix_import_rows_import_id_position", "import_rows", ["import_id", "position"])
    op.create_index("ix_import_rows_patron_id", "import_rows", ["patron_id"])
    op.create_index("ix_import_rows_record_id", "import_rows", ["record_id"])
    _table(
        "loans",
        sa.Column("copy_id", sa.Integer(), nullable=False),
        sa.Column("patron_id", sa.Integer(), nullable=True),
        sa.Column("proxy_id", sa.Integer(), nullable=True),
        sa.Column("return_proxy_id", sa.Integer(), nullable=True),
        sa.Column("state", TEXT, nullable=False),
        sa.Column("lent_on", sa.Date(), nullable=False),
        sa.Column("due_on", sa.Date(), nullable=False),
        sa.Column("returned_on", sa.Date(), nullable=True),
        sa.Column("renewals", sa.Integer(), server_default="0", nullable=False),
        _optional_text("note"),
        sa.Column("lent_by_id", sa.Integer(), nullable=True),
        sa.Column("received_by_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "(state IN ('returned', 'written_off')) = (returned_on IS NOT NULL)", name=op.f("ck_loans_returned_has_day")
        ),
        sa.CheckConstraint("state <> 'out' OR patron_id IS NOT NULL", name=op.f("ck_loans_out_has_patron")),
        sa.CheckConstraint(
            "state IN ('out', 'lost', 'claimed', 'returned', 'written_off')", name=op.f("ck_loans_known_state")
        ),
        sa.CheckConstraint("returned_on >= lent_on", name=op.f("ck_loans_returned_after_lent")),
        _refers("copy_id", "copies.id"),
        _refers("lent_by_id", "users.id"),
        _refers("patron_id", "patrons.id", "SET NULL"),
        _refers("proxy_id", "proxies.id", "SET NULL"),
        _refers("received_by_id", "users.id"),
        _refers("return_proxy_id", "proxies.id", "SET NULL"),
    )
    op.create_index("ix_loans_copy_id", "loans", ["copy_id"])
    op.create_index("ix_loans_copy_id_lent_on", "loans", ["copy_id", "lent_on"])
    op.create_index("ix_loans_lent_on", "loans", ["lent_on"])
    op.create_index(
        "ix_loans_open_by_due",
        "loans",
        ["due_on"],
        sqlite_where=sa.text("returned_on IS NULL"),
        postgresql_where=sa.text("returned_on IS NULL"),
    )
    op.create_index(
        "ix_loans_open_by_patron",
        "loans",
        ["patron_id"],
        sqlite_where=sa.text("returned_on IS NULL"),
        postgresql_where=sa.text("returned_on IS NULL"),
    )
    op.create_index("ix_loans_patron_id", "loans", ["patron_id"])
    op.create_index(
        "ix_loans_proxy_id",
        "loans",
        ["proxy_id"],
        sqlite_where=sa.text("proxy_id IS NOT NULL"),
        postgresql_where=sa.text("proxy_id IS NOT NULL"),
    )
    op.create_index(
        "ix_loans_return_proxy_id",
        "loans",
        ["return_proxy_id"],
        sqlite_where=sa.text("return_proxy_id IS NOT NULL"),
        postgresql_where=sa.text("return_proxy_id IS NOT NULL"),
    )
    op.create_index(
        "one_open_loan_per_copy",
        "loans",
        ["copy_id"],
        unique=True,
        sqlite_where=sa.text("returned_on IS NULL"),
        postgresql_where=sa.text("returned_on IS NULL"),
    )
    _table(
        "stocktake_copies",
        sa.Column("stocktake_id", sa.Integer(), nullable=False),
        sa.Column("copy_id", sa.Integer(), nullable=False),
        _optional_text("finding"),
        _refers("copy_id", "copies.id", "CASCADE"),
        _refers("stocktake_id", "stocktakes.id", "CASCADE"),
    )
    op.create_index("ix_stocktake_copies_copy_id", "stocktake_copies", ["copy_id"])
    op.create_index("ix_stocktake_copies_stocktake_id", "stocktake_copies", ["stocktake_id"])
    _table(
        "stocktake_scans",
        sa.Column("stocktake_id", sa.Integer(), nullable=False),
        sa.Column("copy_id", sa.Integer(), nullable=True),
        sa.Column("request_key", TEXT, nullable=False),
        sa.Column("code", TEXT, nullable=False),
        sa.Column("candidates", sa.JSON(), server_default="{}", nullable=False),
        sa.Column("scanned_at", MOMENT, nullable=False),
        sa.Column("rack", sa.Integer(), nullable=True),
        sa.Column("shelf", sa.Integer(), nullable=True),
        _refers("copy_id", "copies.id", "CASCADE"),
        _refers("stocktake_id", "stocktakes.id", "CASCADE"),
        sa.UniqueConstraint("stocktake_id", "copy_id"),
        sa.UniqueConstraint("stocktake_id", "request_key"),
    )
    op.create_index("ix_stocktake_scans_copy_id", "stocktake_scans", ["copy_id"])
    _table(
        "copy_events",
        sa.Column("copy_id", sa.Integer(), nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("happened_at", MOMENT, nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=True),
        sa.Column("loan_id", sa.Integer(), nullable=True),
        sa.Column("details", sa.JSON(), server_default="{}", nullable=False),
        _refers("copy_id", "copies.id", "CASCADE"),
        _refers("loan_id", "loans.id", "CASCADE"),
        _refers("user_id", "users.id", "SET NULL"),
    )
    op.create_index("ix_copy_events_copy_id", "copy_events", ["copy_id"])
    op.create_index("ix_copy_events_loan_id", "copy_events", ["loan_id"])
    _table(
        "debts",
        sa.Column("loan_id", sa.Integer(), nullable=False),
        sa.Column("amount_cents", sa.Integer(), nullable=False),
        sa.Column("fine_cents", sa.Integer(), server_default="0", nullable=False),
        sa.Column("paid_cents", sa.Integer(), server_default="0", nullable=False),
        sa.Column("waived_cents", sa.Integer(), server_default="0", nullable=False),
        sa.Column("fine_waived_cents", sa.Integer(), server_default="0", nullable=False),
        sa.Column("refund_cents", sa.Integer(), server_default="0", nullable=False),
        sa.Column("state", TEXT, nullable=False),
        _optional_text("method"),
        _optional_text("reason"),
        sa.Column("settled_at", MOMENT, nullable=True),
        sa.Column("settled_by_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "(state = 'unpaid') = (paid_cents + waived_cents < amount_cents)", name=op.f("ck_debts_unpaid_is_owed")
        ),
        sa.CheckConstraint("state <> 'paid' OR method IN ('cash', 'card')", name=op.f("ck_debts_paid_has_method")),
        sa.CheckConstraint("state <> 'waived' OR reason <> ''", name=op.f("ck_debts_waived_has_reason")),
        sa.CheckConstraint("state IN ('unpaid', 'paid', 'waived')", name=op.f("ck_debts_known_state")),
        sa.CheckConstraint("amount_cents BETWEEN 0 AND 99999", name=op.f("ck_debts_amount")),
        sa.CheckConstraint("paid_cents + waived_cents <= amount_cents", name=op.f("ck_debts_not_overpaid")),
        sa.CheckConstraint("paid_cents >= 0 AND waived_cents >= 0", name=op.f("ck_debts_settled_not_negative")),
        _refers("loan_id", "loans.id", "CASCADE"),
        _refers("settled_by_id", "users.id"),
        sa.UniqueConstraint("loan_id"),
    )
    op.create_index(
        "ix_debts_unpaid",
        "debts",
        ["loan_id"],
        sqlite_where=sa.text("state = 'unpaid'"),
        postgresql_where=sa.text("state = 'unpaid'"),
    )
    _table(
        "notices",
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("patron_id", sa.Integer(), nullable=False),
        sa.Column("loan_id", sa.Integer(), nullable=True),
        sa.Column("hold_id", sa.Integer(), nullable=True),
        sa.Column("deadline", sa.Date(), nullable=False),
        sa.Column("sent_at", MOMENT, nullable=True),
        _optional_text("sent_how"),
        sa.Column("claimed_until", MOMENT, nullable=True),
        sa.Column("failure", sa.JSON(), nullable=True),
        sa.Column("refused_at", MOMENT, nullable=True),
        sa.CheckConstraint("(sent_at IS NULL) = (sent_how = '')", name=op.f("ck_notices_sent_has_way")),
        sa.CheckConstraint("kind IN ('due_soon', 'overdue', 'hold_ready')", name=op.f("ck_notices_known_kind")),
        sa.CheckConstraint("sent_how IN ('', 'mail', 'letter', 'phone')", name=op.f("ck_notices_known_sent_how")),
        sa.CheckConstraint("(loan_id IS NULL) <> (hold_id IS NULL)", name=op.f("ck_notices_one_subject")),
        _refers("hold_id", "holds.id", "CASCADE"),
        _refers("loan_id", "loans.id", "CASCADE"),
        _refers("patron_id", "patrons.id", "CASCADE"),
        sa.UniqueConstraint("hold_id", "kind", "deadline"),
        sa.UniqueConstraint("loan_id", "kind", "deadline"),
    )
    op.create_index("ix_notices_patron_id", "notices", ["patron_id"])
    op.create_index("ix_notices_sent_at", "notices", ["sent_at"])
    _table(
        "payments",
        sa.Column("debt_id", sa.Integer(), nullable=False),
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("cents", sa.Integer(), nullable=False),
        sa.Column("made_at", MOMENT, nullable=False),
        sa.Column("user_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("kind IN ('cash', 'card', 'refund')", name=op.f("ck_payments_known_kind")),
        sa.CheckConstraint("cents > 0", name=op.f("ck_payments_cents")),
        _refers("debt_id", "debts.id", "CASCADE"),
        _refers("user_id", "users.id"),
    )
    op.create_index("ix_payments_debt_id", "payments", ["debt_id"])

    statuses = sa.table("copy_statuses", sa.column("code"), sa.column("description"))
    op.bulk_insert(statuses, [{"code": code, "description": text} for code, text in STATUSES.items()])
    op.execute("INSERT INTO barcode_series (kind, code, last_number) VALUES ('card', '0748', 0), ('copy', '0749', 0)")

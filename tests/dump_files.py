"""Small invented libraries as Koha, SLiMS and OpenBiblio keep them. A table is its columns, then its rows."""

MARCXML = (
    '<record><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">ocm77</controlfield>'
    '<datafield tag="100" ind1="1" ind2=" "><subfield code="a">Marsh, Edith.</subfield></datafield>'
    '<datafield tag="245" ind1="1" ind2="0"><subfield code="a">The Keeper\'s Lantern /</subfield></datafield></record>'
)
KOHA = {
    "authorised_values": ["category authorised_value lib", ("LOC", "GEN", "General stacks")],
    "biblio": [
        "biblionumber author title",
        (1, "Marsh, Edith.", "The Keeper's Lantern /"),
        (2, "Ρίζος, Νίκος", "Άρτα"),
    ],
    "biblio_metadata": ["id biblionumber format metadata", (1, 1, "marcxml", MARCXML)],
    "biblioitems": ["biblioitemnumber biblionumber publishercode itemtype", (2, 2, "Κέδρος", "REF")],
    "borrowers": [
        "borrowernumber cardnumber surname firstname categorycode password secret sort1",
        (1, "C1", "Whitlock", "Nora", "PT", "Xr4ilOzQ4PCOq3aQ0qbuaQ", "hush-hush", "north"),
        (2, "C2", "Berglund", "Tomas", "K", None, None, None),
        (3, None, "Okoro", "Ada", "PT", None, None, None),
    ],
    "categories": ["categorycode description", ("PT", "Patron"), ("K", "Kid")],
    "issues": ["borrowernumber itemnumber issuedate date_due", (1, 1, "2020-01-05 10:00:00", "2099-01-05 23:59:00")],
    "items": [
        "itemnumber biblionumber barcode itemcallnumber location itype "
        "notforloan enumchron replacementprice homebranch",
        (1, 1, "B1", "F MAR", "GEN", "BK", 0, None, "12.500000", "CPL"),
        (2, 1, "B2", "F MAR", "GEN", "BK", 0, None, None, "CPL"),
        (3, 2, "B3", "938 ΡΙΖ", None, None, 1, "v.2", None, "CPL"),
    ],
    "itemtypes": ["itemtype description notforloan", ("BK", "Books", 0), ("REF", "Reference", 0)],
    "old_issues": ["issue_id borrowernumber itemnumber", (7, 2, 1)],
    "reserves": [
        "borrowernumber biblionumber itemnumber reservedate priority found expirationdate",
        (3, 1, None, "2020-02-01", 1, None, None),
        (2, 1, 2, "2020-01-20", 0, "W", "2099-02-01"),
    ],
    "systempreferences": ["variable value", ("SMSSendPassword", "hush-hush")],
}
SLIMS = {
    "biblio": [
        "biblio_id gmd_id title isbn_issn publisher_id publish_year collation call_number language_id image",
        (1, 1, "Laskar Senja", "9780306406157", 1, "2005", "xii, 529 p.", "813 HAR l", "id", "cover.jpg"),
    ],
    "biblio_author": ["biblio_id author_id level", (1, 2, 4), (1, 1, 1)],
    "biblio_topic": ["biblio_id topic_id level", (1, 1, 1)],
    "item": [
        "item_id biblio_id item_code inventory_code coll_type_id location_id item_status_id price",
        (1, 1, "B1", "41", 1, "SL", "0", 50),
        (2, 1, "B2", "42", 1, "SL", "NL", None),
    ],
    "loan": [
        "loan_id item_code member_id loan_date due_date is_lent is_return return_date",
        (1, "B1", "C2", "2019-01-05", "2019-01-12", 1, 1, "2019-01-10"),
        (2, "B1", "C1", "2020-01-05", "2099-01-05", 1, 0, None),
    ],
    "member": [
        "member_id member_name gender member_type_id member_email expire_date mpasswd inst_name",
        ("C1", "Sari Lestari", 0, 1, "sari@example.org", "2099-01-05", "5ebe2294ecd0e0f08eab7690d2a6ee69", "SMA 1"),
        ("C2", "Budi", 1, 1, None, "2099-01-05", None, None),
    ],
    "mst_author": ["author_id author_name authority_type", (1, "Dewi Hartono", "p"), (2, "Reed, Ona", "p")],
    "mst_coll_type": ["coll_type_id coll_type_name", (1, "Fiction")],
    "mst_gmd": ["gmd_id gmd_name", (1, "Text")],
    "mst_location": ["location_id location_name", ("SL", "Main room")],
    "mst_member_type": ["member_type_id member_type_name", (1, "Standard")],
    "mst_publisher": ["publisher_id publisher_name", (1, "Pustaka Pagi")],
    "mst_topic": ["topic_id topic", (1, "Schools")],
    "reserve": ["reserve_id member_id biblio_id item_code reserve_date", (1, "C2", 1, "B1", "2020-02-01 09:00:00")],
    "setting": ["setting_id setting_name setting_value", (1, "mail", "hush-hush")],
    "user": ["user_id username passwd", (1, "admin", "hush-hush")],
}
OPENBIBLIO = {
    "biblio": [
        "bibid collection_cd call_nmbr1 call_nmbr2 title author topic1 topic2",
        (1, 2, "F", "MAR", "Winter Bees", "Tanner, Ruth", "Bees", "Winter"),
    ],
    "biblio_copy": [
        "bibid copyid barcode_nmbr status_cd status_begin_dt due_back_dt mbrid",
        (1, 1, "B1", "out", "2020-01-05 10:00:00", "2099-01-05", 1),
        (1, 2, "B2", "hld", "2020-02-02 10:00:00", None, None),
        (1, 3, "B3", "mnd", "2020-02-02 10:00:00", None, None),
    ],
    "biblio_field": [
        "bibid fieldid tag subfield_cd field_data",
        (1, 1, 20, "a", "0306406152"),
        (1, 2, 260, "b", "Hive"),
    ],
    "biblio_hold": ["bibid copyid holdid hold_begin_dt mbrid", (1, 2, 1, "2020-02-01 09:00:00", 2)],
    "collection_dm": ["code description days_due_back", (2, "Adult fiction", 21)],
    "mbr_classify_dm": ["code description", (1, "adult")],
    "member": [
        "mbrid barcode_nmbr last_name first_name home_phone classification",
        (1, "C1", "Whitlock", "Nora", "555 0101", 1),
        (2, "C2", "Berglund", "Tomas", None, 1),
    ],
    "staff": ["userid username pwd", (1, "admin", "hush-hush")],
}
LIBRARIES = {"koha": KOHA, "slims": SLIMS, "openbiblio": OPENBIBLIO}


def sql(tables):
    def value(cell):
        if isinstance(cell, str):
            return "'" + cell.replace("\\", "\\\\").replace("'", "\\'") + "'"
        return "NULL" if cell is None else str(cell)

    lines = ["-- MySQL dump", "/*!40101 SET NAMES utf8mb4 */;"]
    for name, (columns, *rows) in tables.items():
        lines.append(f"CREATE TABLE `{name}` ({', '.join(f'`{column}` text' for column in columns.split())});")
        listed = ",".join(f"({','.join(map(value, row))})" for row in rows)
        lines += [f"LOCK TABLES `{name}` WRITE;", f"INSERT INTO `{name}` VALUES {listed};", "UNLOCK TABLES;"]
    return "\n".join(lines) + "\n"

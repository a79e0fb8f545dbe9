"""A copy's status, from the words that lists use for it."""

from skoufas_web.formats.values.keys import header_key

WORDS = {
    "IN": "available onshelf διαθεσιμο διαθεσιμοσ disponible disponível disponibile verfügbar dostępna доступна "
    "вналичии tersedia beschikbaar",
    "OUT": "onloan checkedout lent borrowed δανεισμενο prestado emprestado emprunté prêté inprestito ausgeliehen "
    "wypożyczona выдана dipinjam uitgeleend",
    "LOST": "missing χαμενο απωλεια perdido extraviado perdu smarrito verloren zagubiona утеряна hilang",
    "DAMAGED": "φθαρμενο κατεστραμμενο dañado danificado abîmé danneggiato beschädigt uszkodzona rusak",
    "DISCARD": "discarded withdrawn αποσυρση αποσυρμενο expurgado descartado pilonné scartato ausgesondert списана",
    "REPAIRS": "repair inrepair επισκευη",
    "CR": "claimsreturned",
}
BY_WORD = {header_key(word): status for status, words in WORDS.items() for word in (status, *words.split())}


def status_of(text: str) -> str:
    return BY_WORD.get(header_key(text), text.upper())


def is_status(text: str) -> bool:
    return header_key(text) in BY_WORD

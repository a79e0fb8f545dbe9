"""Logins that come with patrons. They are always at patron level, and never touch a login that is there."""

import os
import secrets
from concurrent.futures import ThreadPoolExecutor

from skoufas_web.formats.records import PatronData
from skoufas_web.importing.plan import Step
from skoufas_web.importing.source import Advance
from skoufas_web.models import bulk
from skoufas_web.models.users import Level, User
from skoufas_web.services.logins import passwords, users


def wanted(steps: list[Step]) -> dict[Step, str]:
    """The user name for each step that gets a login. It is blank for someone who will sign in by card."""
    served = bulk.present(User.patron_id, {step.target for step in steps if step.target})
    taken = bulk.present(User.username_key, {users.username_key(step.data.username) for step in steps})
    names = {}
    for step in steps:
        person: PatronData = step.data
        name, key = person.username, users.username_key(person.username)
        if step.target in served:
            continue
        if name and (len(name) > users.LONGEST_USERNAME or not name.isprintable()):
            step.find("too_long", "username", name[:200])
            name = ""
        elif name and key in taken:
            step.find("repeated_username", "username", name)
            name = ""
        taken.add(key)
        if name or person.password or person.password_md5 or person.password_bcrypt:
            names[step] = name
    return names


def hash_all(steps: list[Step], advance: Advance) -> dict[int, str]:
    """By the row's position. bcrypt lets threads run side by side; one core is left for the desk."""

    def hashed(step: Step) -> str:
        person: PatronData = step.data
        return passwords.imported(plain=person.password, md5=person.password_md5, bcrypt_hash=person.password_bcrypt)

    hashes = {}
    with ThreadPoolExecutor(max((os.cpu_count() or 1) - 1, 1)) as pool:
        for step, made in zip(steps, pool.map(hashed, steps), strict=True):
            hashes[step.line.position] = made
            advance(len(hashes) / len(steps))
    return hashes


def add(names: dict[Step, str], hashes: dict[int, str]) -> None:
    rows = []
    for (step, name), id_ in zip(names.items(), bulk.new_ids(User, len(names)), strict=True):
        name = name or f"reader{step.target}-{secrets.token_hex(3)}"
        full_name = f"{step.data.first_name} {step.data.last_name}".strip()
        password_hash = hashes[step.line.position]
        rows.append((id_, name, users.username_key(name), password_hash, full_name, Level.PATRON.value, step.target))
        if step.undo:
            step.undo["login"] = id_
    bulk.insert(User, ["id", "username", "username_key", "password_hash", "full_name", "level", "patron_id"], rows)

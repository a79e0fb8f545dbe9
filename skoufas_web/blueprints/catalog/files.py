"""Digital files: uploading them, seeing what is missing, and serving them to readers."""

import re

from flask import Blueprint, abort, flash, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_login import current_user

from skoufas_web import limits
from skoufas_web.blueprints.shared.access import public, staff
from skoufas_web.blueprints.shared.responses import back, choice_arg, int_arg
from skoufas_web.formats.media.file_types import EXTENSIONS
from skoufas_web.messages import Refusal
from skoufas_web.models.database import db
from skoufas_web.models.files import RecordFile, StoredFile
from skoufas_web.services import catalog
from skoufas_web.services.catalog.files import access, matching, uploads
from skoufas_web.services.common import paging

bp = Blueprint("files", __name__, url_prefix="/files")
bp.add_app_template_global(access.offers, "file_offers")

PER_PAGE = 50
# Opened by itself, a file runs nothing. `sandbox` is left out, since browsers may then refuse to show a PDF.
FILE_POLICY = "default-src 'none'; img-src 'self'; media-src 'self'; style-src 'unsafe-inline'; frame-ancestors 'none'"


@bp.route("", methods=["GET", "POST"])
@staff
def index() -> ResponseReturnValue:
    report = None
    if request.method == "POST":
        chosen = [(file.filename, file.stream) for file in request.files.getlist("files") if file.filename]
        if not chosen:
            raise Refusal("Choose the files to upload.")
        report = uploads.take(chosen)
    matches = matching.load()
    lists = {
        "missing": matches.missing(),
        "unmatched": matches.unmatched(),
        "matched": [named for named in matches.names if named.id in matches.upload_of],
    }
    shown = choice_arg("show", lists, "missing")
    page = paging.of(lists[shown], int_arg("page"), PER_PAGE)
    return render_template(
        "files/index.html",
        report=report,
        strays=len({upload.id for upload in lists["unmatched"]} & set(report.stored)) if report else 0,
        lists=lists,
        shown=shown,
        page=page,
        upload_of=matches.upload_of,
        titles=catalog.titles(named.record_id for named in page.items),
        megabytes=limits.UPLOAD_BYTES // limits.MEGABYTE,
    )


@bp.post("/named/<int:named_id>")
@staff
def supply(named_id: int) -> ResponseReturnValue:
    """Upload the file that a record names, whatever it is called on this computer."""
    named, file = db.get_or_404(RecordFile, named_id), request.files.get("file")
    if not file or not named.name:
        raise Refusal("Choose the files to upload.")
    uploads.take_as(named.name, named.kind, file.stream, file.filename or "")
    flash(_("%(name)s is uploaded.", name=named.name[:200]))
    return back(url_for(".index"))


@bp.post("/<int:file_id>/delete")
@staff
def delete(file_id: int) -> ResponseReturnValue:
    uploads.remove(db.get_or_404(StoredFile, file_id))
    flash(_("The file is deleted."))
    return back(url_for(".index"))


@bp.get("/<int:file_id>")
@public
def serve(file_id: int) -> ResponseReturnValue:
    upload = db.get_or_404(StoredFile, file_id)
    allowed, path = access.of_upload(upload), uploads.path_of(upload.digest)
    if not allowed.admits(signed_in=True) or not path.is_file():
        abort(404)
    if not allowed.admits(current_user.is_authenticated):
        return redirect(url_for("sign_in.login", next=request.script_root + request.path))
    response = send_file(path, upload.media_type, download_name=_download_name(upload), etag=upload.digest)
    response.headers["Content-Security-Policy"] = FILE_POLICY
    response.headers["Cache-Control"] = "no-cache" if allowed is access.Access.FULL else "private, no-store"
    return response


def _download_name(upload: StoredFile) -> str:
    """It ends as its content says, so that a saved file does not open as a page or a program either."""
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", upload.name)[-1]))[:150]
    extension = EXTENSIONS[upload.media_type]
    return name if name.lower().endswith(extension) else name + extension

"""The Sphinx extension that makes a book quick to build, never stale, and fit to download.

List `lssc.course.book.extension` among the extensions in `_config.yml`.
"""

from sphinx.application import Sphinx

from lssc.publishing.downloads import offer_notebook
from lssc.publishing.freshness import Ledger, fingerprint, remove_old_pages
from lssc.publishing.running import run_pages, use_cache


def setup(app: Sphinx) -> dict[str, bool]:
    app.setup_extension("lssc.display.sliders.book")
    ledger = Ledger(app)
    app.add_config_value("lssc_fingerprint", "", "env")
    app.config.lssc_fingerprint = fingerprint()
    app.connect("config-inited", use_cache)
    app.connect("env-get-outdated", ledger.unsound_pages)
    app.connect("env-before-read-docs", ledger.note_reading)
    app.connect("env-before-read-docs", run_pages)
    app.connect("env-updated", ledger.pages_with_old_links)
    # The theme draws its download buttons at priority 501.
    app.connect("html-page-context", offer_notebook, priority=400)
    app.connect("build-finished", remove_old_pages)
    app.connect("build-finished", ledger.close, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}

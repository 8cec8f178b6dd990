"""Leave out Thebe, which we do not use, and whose settings Jupyter Book declares twice a page."""


def drop_scripts(app, page, template, context, doctree):
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}"]


def setup(app):
    app.connect("html-page-context", drop_scripts, priority=900)
    return {"parallel_read_safe": True}

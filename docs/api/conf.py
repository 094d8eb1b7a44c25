"""Sphinx builds the API reference from the docstrings: see docs/development.md."""

project = "symbolic-transition"
extensions = ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]
autodoc_default_options = {"members": True, "inherited-members": "str,tuple,BaseException"}
napoleon_use_ivar = True  # an inherited attribute may be listed again
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented"
html_theme_options = {"description": "The API reference"}

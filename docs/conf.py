"""Sphinx's settings for `make site`. Its root is the repository's, so the pages' links work there and on the site."""

from importlib.metadata import version as installed_version

project = "mdlh"
release = installed_version("mdlh")
copyright = "The mdlh developers"

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "index"
include_patterns = ["index.rst", "README.md", "CHANGELOG.md", "docs/**"]
# The pages link to these, which are in no table of contents.
include_patterns += ["workflow/resources/README.md", "results/reference/**/table1.md"]
include_patterns += ["results/reference/**/random.md", "results/reference/**/ablation.md"]
exclude_patterns = ["**/__pycache__"]
myst_heading_anchors = 3
# The rule graph is shown as its text, since drawing it needs a script from the internet.
suppress_warnings = ["misc.highlighting_failure", "toc.not_included"]

autodoc_typehints = "none"
autodoc_member_order = "bysource"
default_role = "literal"
napoleon_use_ivar = True

html_theme = "furo"
html_title = f"mdlh {release}"
html_copy_source = False

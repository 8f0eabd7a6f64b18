"""Sphinx's settings. The site loads nothing from another host."""

from sphinx.application import Sphinx

project = html_title = "gmxb"
extensions = ["myst_nb", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
exclude_patterns = ["results", "examples", "figures", ".doctrees"]
myst_enable_extensions = ["dollarmath", "amsmath", "deflist", "colon_fence"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the workflow executes the notebooks
nb_merge_streams = True
highlight_language = "none"
add_module_names = False
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_static_path = ["static"]
html_css_files = ["book.css"]
html_show_copyright = html_show_sphinx = html_copy_source = html_use_index = False
html_domain_indices = False
html_show_search_summary = False  # a browser will not fetch them from a folder


def setup(app: Sphinx) -> None:
    """The offline MathJax only copies files, but does not say that it is safe in parallel."""
    offline = app.extensions["sphinx-mathjax-offline"]
    offline.parallel_read_safe = offline.parallel_write_safe = True

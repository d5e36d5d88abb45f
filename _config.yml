title: Five particle swarm papers, reproduced
author: the pswarm developers
copyright: "2026"

execute:
  # Every build runs every notebook afresh, and a failing cell fails it. The pswarm.report.sphinx
  # extension does that, through papermill and on all cores, so MyST-NB need not. It also leaves out
  # files that are not in _toc.yml, and writes the .nojekyll that GitHub Pages needs.
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

html:
  home_page_in_navbar: true

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - pswarm.report.sphinx
  config:
    exclude_patterns: ["**.ipynb_checkpoints", "book/*/results", "book/_static"]
    nb_merge_streams: true
    nb_render_markdown_format: myst # sentences with computed numbers are cells' Markdown outputs
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    html_static_path: [book/_static]
    html_js_files: [tables.js]
    autodoc_typehints: none
    default_role: code
    napoleon_custom_sections: [[Attributes, params_style]] # several names may share an entry
    napoleon_use_param: false
    napoleon_use_rtype: false
    html_theme_options:
      navbar_persistent: [] # mends the sidebar button on phones
      use_download_button: true

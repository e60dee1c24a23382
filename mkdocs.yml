# The navigation is the README's table of pages: see scripts/docs_site.py.
site_name: cru-plugin
site_dir: build/site
strict: true
hooks: [scripts/docs_site.py]

extra:
  reference: [cru_plugin, cru_plugin.explain, cru_plugin.testing, cru_tamarin, cru_maude_npa, cru_proverif]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src, adapters]
          options:
            filters: ["!^_", "^__(init|call)__$"]
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false

site_name: pathround
site_description: Round a network's edge weights to small integers without changing its shortest paths
site_dir: build/site
use_directory_urls: false  # so that the pages open from disk
watch: [README.md, CHANGELOG.md, CONTRIBUTING.md, examples]

# The hook gives the site the repository's layout, so these paths start at its root.
hooks: [docs/theme/hooks.py]
nav:
  - Home: README.md
  - Changes: CHANGELOG.md
  - Guides:
      - docs/guides/first-run.md
      - docs/guides/trust.md
      - docs/guides/tariff.md
      - docs/guides/fares.md
      - docs/guides/reissue.md
      - docs/guides/timetable.md
      - docs/guides/link-metrics.md
      - docs/guides/matrix.md
      - docs/guides/streets.md
      - docs/guides/embedding.md
      - docs/guides/phylogeny.md
      - docs/guides/research.md
      - examples/tour.ipynb
      - examples/README.md
  - Reference:
      - Overview: docs/reference.md
      - docs/concepts.md
      - docs/rules.md
      - docs/trips.md
      - docs/previous.md
      - docs/arithmetic.md
      - docs/cli.md
      - docs/json.md
      - docs/notes.md
      - docs/python.md
      - docs/api.md
      - docs/maps.md
      - docs/map-style.md
      - docs/map-page.md
      - docs/fares.md
      - docs/prices.md
      - docs/fare-files.md
      - docs/price-tables.md
      - docs/large.md
      - docs/cluster.md
      - docs/trees.md
      - docs/paper.md
      - docs/benchmarks.md
      - docs/benchmark-data.md
      - docs/glossary.md
      - docs/bibliography.md
  - Formats:
      - docs/formats.md
      - docs/formats/tables.md
      - docs/formats/line-lists.md
      - docs/formats/matrices.md
      - docs/formats/graphs.md
      - docs/formats/geo.md
      - docs/formats/gtfs.md
      - docs/formats/objects.md
  - Development:
      - CONTRIBUTING.md
      - docs/architecture.md
      - docs/methods.md
      - docs/extending.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs  # comes with MkDocs, and has its fonts with it
  highlightjs: false  # would be fetched from the network; Pygments colours the code when the site is built
  navigation_depth: 3
extra_css: [docs/theme/style.css]
extra_javascript: [docs/theme/search.js]

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/theme/docstrings.py]
            docstring_options:
              warn_missing_types: false
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_attribute_values: false
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

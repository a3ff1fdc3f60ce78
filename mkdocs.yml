site_name: glide-bench
site_dir: build/site
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false}
hooks: [scripts/upkeep/site_files.py]
strict: true
validation: {anchors: warn, unrecognized_links: warn, absolute_links: warn}
nav:
  - README.md
  - The manual: docs/README.md
  - Reproduce the paper: [docs/reproduction.md, docs/experiments.md, docs/clusters.md, docs/stored-runs.md]
  - Rank a method: [docs/ranking.md, docs/own-method.md]
  - Run a study of your own: [docs/own-study.md]
  - Learn a graph from a table:
      [docs/own-data.md, docs/example.md, docs/python.md, docs/files.md, docs/hidden-causes.md, docs/series.md, docs/sites.md]
  - Explanations:
      [docs/methods.md, docs/glide-plus.md, docs/baselines.md, docs/accuracy.md, docs/real-data.md, docs/performance.md]
  - Reference:
      [docs/glossary.md, docs/commands.md, docs/settings.md, docs/python-names.md, docs/data.md, docs/metrics.md, docs/format.md,
       results/reference/README.md, CHANGELOG.md]
  - For contributors: [CONTRIBUTING.md, docs/architecture.md, docs/extending.md]

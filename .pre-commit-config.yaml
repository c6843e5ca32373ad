# The checks of `make lint`, with the tools that it installs in .venv. Enable: pre-commit install
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types_or: [python, jupyter]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types_or: [python, jupyter]
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^src/
        pass_filenames: false
      - id: no-market-data
        name: market data may not be passed on
        entry: these files must stay out of the repository
        language: fail
        files: ^data/(?!published/|README\.md$)

"""Where the book's extension is found by the name that users' `_config.yml` holds."""

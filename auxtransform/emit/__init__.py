"""From trees to files: modules, models, and writing them safely."""

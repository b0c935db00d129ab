"""What names mean, and how a specification divides into subactions."""

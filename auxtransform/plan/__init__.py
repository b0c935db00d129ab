"""What the user asks for, validated. Nothing here knows TLA+ beyond its syntax."""

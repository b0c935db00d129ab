"""Text to trees and back. Nothing here knows what a name means."""

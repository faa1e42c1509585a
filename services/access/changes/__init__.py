"""What changes stored units or their rules: edits, holds, moves and publications."""

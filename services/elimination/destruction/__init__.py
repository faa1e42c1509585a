"""An elimination, from its preview to its report."""

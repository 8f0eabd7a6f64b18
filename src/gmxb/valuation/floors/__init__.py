"""Death and accumulation benefits, as puts."""

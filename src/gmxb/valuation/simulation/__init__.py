"""Values by simulation on the engine."""

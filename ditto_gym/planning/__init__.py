"""What planners need from the engine: blocking times, conflicts, and paths for more trains."""

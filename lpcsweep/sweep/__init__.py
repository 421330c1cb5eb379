"""Running a sweep: tasks, resuming and engines."""

"""Plans a study or a call, and runs it into memory or a file."""

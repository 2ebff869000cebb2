"""What knows nothing of lines: errors, numbers, files and processes."""

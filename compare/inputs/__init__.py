"""What a study is to run: its cases and its solvers."""

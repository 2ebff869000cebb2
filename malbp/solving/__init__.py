"""Run one solver under the clock and the verifier."""

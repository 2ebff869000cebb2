"""The native solver: an anytime exact search over sets of finished tasks. See docs/methods/native.md."""

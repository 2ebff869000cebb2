"""The local page of `malbp app`. The server holds all state and renders every figure; the browser only shows it."""

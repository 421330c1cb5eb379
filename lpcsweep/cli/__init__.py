"""One thin module a command: the only user of Typer and Rich."""

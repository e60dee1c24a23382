"""Maude's commands in, replies out. A new command is one `Verb` in `verbs.VERBS`."""

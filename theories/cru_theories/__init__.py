"""The built-in theories: one Maude file each, named as `Theory.builtin` takes it."""

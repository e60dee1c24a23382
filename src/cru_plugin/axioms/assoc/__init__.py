"""Word equations: those modulo associativity alone."""

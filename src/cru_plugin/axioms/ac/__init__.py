"""Equations modulo associativity and commutativity."""

"""Groups and exponentiation: recognised in the equations, and solved without narrowing."""

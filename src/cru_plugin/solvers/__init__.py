"""Direct solvers for the theories that can be recognised in the equations."""

"""Deduction and static equivalence, by one saturation of the frame."""

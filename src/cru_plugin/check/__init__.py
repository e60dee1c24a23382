"""Whether a theory is fit for variant unification, and mending one that is not."""

"""Whether a theory is fit for variant unification."""

from cru_plugin.check.checker import check_theory
from cru_plugin.check.report import Finding, Report

__all__ = ["Finding", "Report", "check_theory"]

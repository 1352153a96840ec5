"""Does the design reach the target? The `SIF design` sheet, solved and judged."""

from lopa.analysis.verification.design_figures import Achieved, achieved

__all__ = ["Achieved", "achieved"]

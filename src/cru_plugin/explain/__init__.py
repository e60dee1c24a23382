"""Why an answer is what it is: the solver's steps and the narrowing trees. See `Theory.explain`."""

from cru_plugin.explain.explanation import Explanation
from cru_plugin.explain.layout import Step
from cru_plugin.explain.nodes import Node
from cru_plugin.explain.trees import Tree

__all__ = ["Explanation", "Node", "Step", "Tree"]

"""What axes and sliders call the usual quantities, in the study's own words."""

import numpy as np

from epiwidgets.core.formats import fill
from epiwidgets.core.labels import Words
from epiwidgets.core.primitives import capitalized
from epiwidgets.core.tracing import Array


def share_label(words: Words) -> Array:
    """For the share of people who are exposed."""
    named = fill("Share who are {group}", group=words.exposed)
    return np.where(words.has_named_groups, named, "Share exposed")


def risk_label(words: Words, in_group: Array) -> Array:
    return capitalized(fill("{risk} {group}", risk=words.risk, group=in_group))


def base_label(words: Words) -> Array:
    """For the risk in the unexposed."""
    usual = fill("Base {risk}", risk=words.risk)
    return np.where(words.has_named_groups, risk_label(words, words.in_unexposed), usual)

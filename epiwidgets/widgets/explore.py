"""The widget for whatever a user has."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, overload

import epiwidgets
from epiwidgets.core.errors import InputError
from epiwidgets.widgets.framework.own_data import described

if TYPE_CHECKING:
    import epiwidgets as epi
    from epiwidgets.widgets.function_explorer.texts import Format
    from epiwidgets.widgets.function_explorer.widget import Plot

# By name, so that only the widget that is needed gets imported.
_EXPLORERS = {
    "TwoByTwo": "TwoByTwoExplorer",
    "PersonTime": "TwoByTwoExplorer",
    "Stratified": "StratifiedExplorer",
    "StratifiedPersonTime": "StratifiedExplorer",
    "DoseResponse": "DoseResponseExplorer",
}
_INSTEAD = {
    "Rates": "A widget compares two populations: write epi.explore({'North': north, 'South': "
    "south}). To draw one, use epi.plot(rates).",
    "Diagnostic": "Use epi.plot(table) for its predictive values, or move them with "
    "epi.FunctionExplorer(sensitivity=0.9, specificity=0.95).",
    "ExposureTable": "Use epi.plot(table) for all the exposures, or explore one of them: "
    "epi.explore(table.tables[column]).",
    "MatchedPairs": "Use epi.plot(pairs) for the odds ratio, and pairs.explain() for its working.",
    "DoseResponseRates": "Use epi.plot(table), or explore two of its levels: count them with "
    "epi.tabulate(..., exposed=, unexposed=, time=).",
    "Dag": "Use epi.plot(dag) to draw it, or epi.CausalRoles() to move the arrows of a small one.",
    "RateFrame": "Use epi.plot(rates) for a result of standardize.",
    "DataFrame": "Count it first, with epi.tabulate(data, exposure=..., outcome=...).",
}
_OTHERWISE = (
    "Give a calculator, such as epi.TwoByTwo(43, 11, 3, 18) or the result of epi.tabulate, or the "
    "name of a function whose defaults are epi.Slider(...), with no parentheses after it."
)


@overload
def explore(
    subject: "epi.TwoByTwo | epi.PersonTime", /, **options: Any
) -> "epi.TwoByTwoExplorer": ...
@overload
def explore(
    subject: "epi.Stratified | epi.StratifiedPersonTime", /, **options: Any
) -> "epi.StratifiedExplorer": ...
@overload
def explore(subject: "epi.DoseResponse", /, **options: Any) -> "epi.DoseResponseExplorer": ...
@overload
def explore(
    subject: "Mapping[Any, epi.Rates] | Sequence[epi.Rates]", /, **options: Any
) -> "epi.Standardization": ...
@overload
def explore(
    subject: Callable[..., Any],
    /,
    *,
    plot: "Plot | None" = None,
    say: str | None = None,
    formats: "Mapping[str, Format] | None" = None,
    **options: Any,
) -> "epi.FunctionExplorer": ...
def explore(subject: Any, /, **options: Any) -> Any:
    """A live widget for a calculator, for two `Rates`, or for a function of your own.

    The function's defaults are `Slider`, `Choice` or a bool, and it returns a number or a dict of
    numbers, worked out with numpy. Its docstring's first line is the title. What it cannot do,
    such as ``if`` on a slider, raises `InputError` at once with the line and the remedy.

    Parameters
    ----------
    subject : calculator, dict of two Rates, or function
    plot : (parameter, result or list of results), optional
        A function's curves. By default, its first result against the first slider that moves it.
    say : str, optional
        Its sentence, with the names of results and parameters in braces.
    formats : dict, optional
        For any result or slider: "number", "percent", "ratio", "difference", "rate", "count",
        "integer", "p_value" or "yes_no". Ratios are drawn on a log axis.
    **options
        The widget's starting settings.

    Returns
    -------
    widget
        Its ``values`` hold the readouts. A division by zero gives ``inf``, or NaN and a note.

    Examples
    --------
    >>> import epiwidgets as epi
    >>> def odds(risk=epi.Slider(0.2)):
    ...     return {"odds": risk / (1 - risk)}
    >>> epi.explore(odds, say="A risk of {risk} is odds of {odds}.").values
    {'odds': 0.25}
    """
    kinds = [kind.__name__ for kind in type(subject).__mro__]
    widget = next((_EXPLORERS[kind] for kind in kinds if kind in _EXPLORERS), None)
    if callable(subject) and not isinstance(subject, type):
        widget = "FunctionExplorer"
    elif isinstance(subject, Mapping | list | tuple) and subject:
        items = subject.values() if isinstance(subject, Mapping) else subject
        if all(isinstance(item, epiwidgets.Rates) for item in items):
            widget = "Standardization"
    if widget is None:
        advice = next((_INSTEAD[kind] for kind in kinds if kind in _INSTEAD), _OTHERWISE)
        raise InputError(f"No widget fits {described(subject)}. {advice}")
    return getattr(epiwidgets, widget)(subject, **options)

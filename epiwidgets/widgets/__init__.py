"""A package for each widget, and the framework that they share."""

import sys

# As early as possible: before numpy and the widget's own modules are imported.
if "ipykernel" in sys.modules:
    from epiwidgets.widgets.framework.assets import send_vega_ahead

    send_vega_ahead()

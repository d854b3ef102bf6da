"""A package for each widget, and the framework that they share."""

import sys

# As early as possible: before numpy and the widget's own modules are imported.
if "ipykernel" in sys.modules:
    from epiwidgets.widgets.framework.courier import send_ahead

    send_ahead()

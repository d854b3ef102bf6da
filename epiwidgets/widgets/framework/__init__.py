"""What widgets are made of. To add one:

1. Subclass `base.EpiWidget`, as `odds_risk_gap` does, or for made-up numbers `Simulation`, which
   brings ``labels=``. Give it a `_KIND`, and declare its settings with `traits`.
2. Return its limits from `_rules`, its charts from `_panels`, all that it shows from `_scene`, and
   the keys of its methods from `_methods`. `_variant` returns all that those read from ``self``.
3. If it takes the user's table, define `_saved_data` and `_rebuild` for reports, and `_python_data`
   and `_settings_from_data` for the toolbar's Python.
4. To let points be dragged, put ``handles`` in the scene, and return from `_dragged` the settings
   that a place stands for. That is traced too, and the sliders' steps and the rules then apply.
5. Name it in ``epiwidgets/__init__.pyi``, where reports and the shared tests find it. Describe it
   in docs/api.md and the gallery, and give it a parity test.

It needs no JavaScript, unless it uses a numpy operation that ``frontend/operations.js`` lacks. A
new kind of control also needs a case in ``report/document/still.py``.
"""

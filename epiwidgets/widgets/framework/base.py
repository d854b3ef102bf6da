"""What every widget shares: checked settings, a traced scene, and a record that gets saved."""

import copy
import json
import sys
import uuid
from collections.abc import Hashable
from types import SimpleNamespace
from typing import Any, ClassVar, Self, cast

import anywidget
import numpy as np
import traitlets
from IPython.display import DisplayHandle, display

from epiwidgets.cache import compiled
from epiwidgets.charts import alt, vega
from epiwidgets.charts.panel import Panel, static_chart
from epiwidgets.core.alerts import Alert
from epiwidgets.core.citations import Usage, usage
from epiwidgets.core.errors import InputError, shown, suggestion
from epiwidgets.core.primitives import first_of
from epiwidgets.core.tracing import Symbol, compile_program, plain, quietly
from epiwidgets.widgets.framework import assets, courier
from epiwidgets.widgets.framework.picture import picture_attributes
from epiwidgets.widgets.framework.record import (
    FORMAT,
    MIME_TYPE,
    NOTHING,
    Record,
    still_html,
    still_output,
    still_text,
)
from epiwidgets.widgets.framework.scene import Grab, Rule, Scene
from epiwidgets.widgets.framework.traits import as_setting_error


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


class EpiWidget(anywidget.AnyWidget):
    """A subclass declares its settings as traits, and defines `_panels`, `_rules` and `_scene`."""

    #: The name under which notebooks save this widget. It never changes.
    _KIND: ClassVar[str]
    _SETTINGS: ClassVar[tuple[str, ...]] = ()
    #: False if the program comes from the user. Each widget then traces its own, and none is kept.
    _KEEPS_PROGRAM: ClassVar[bool] = True

    _esm = traitlets.Unicode().tag(sync=True)
    _css = traitlets.Unicode().tag(sync=True)
    #: The traced program and the chart specifications, as JSON text. It is sent compressed, since
    #: a notebook that saves widget state keeps one for each widget.
    _blueprint = traitlets.Unicode().tag(
        sync=True, to_json=lambda text, _widget: assets.packed(text)
    )
    #: The program's other inputs with the `_call` that makes this widget, and the
    #: settings that Reset restores.
    _constants = traitlets.Dict().tag(sync=True)
    _initial = traitlets.Dict().tag(sync=True)
    #: The fixed part of the record, for a report that has only saved widget state to go on.
    _epiwidgets = traitlets.Dict().tag(sync=True)
    _revision = traitlets.Int(0).tag(sync=True)
    #: Whether an observer or a link follows the settings, and so must hear of a drag under way.
    _is_followed = traitlets.Bool(False).tag(sync=True)
    #: Whether an output keeps a still of this widget, for which the page should send pictures.
    _has_still = traitlets.Bool(False).tag(sync=True)

    _record_output: DisplayHandle | None = None
    #: The last picture that a page sent, after the settings that it shows.
    _picture: tuple[object, str] = (None, "")
    _is_ready = False
    _own_layout: Any = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        declared = [
            name
            for name, trait in vars(cls).items()
            if getattr(trait, "metadata", {}).get("setting")
        ]
        if declared:
            cls._SETTINGS = (*cls._SETTINGS, *declared)
            cls._check_change = traitlets.validate(*cls._SETTINGS)(EpiWidget._checked_value)

    def __init__(self, settings: dict[str, Any], options: dict[str, Any]) -> None:
        self._refuse_unknown(options.keys() - {"layout"})
        settings = {name: getattr(type(self), name).read(name, v) for name, v in settings.items()}
        self._check(settings)
        courier.send_ahead()
        model_id = uuid.uuid4().hex
        fixed = {"format": FORMAT, "kind": self._KIND, "id": model_id, "data": self._saved_data()}
        super().__init__(
            **settings,
            **options,
            model_id=model_id,
            _esm=assets.notebook_script(),
            _css=assets.stylesheet(),
            _blueprint=self._traced_blueprint(),
            _constants={**self._constant_inputs(), "_call": self._call()},
            _initial=self._reset_to(settings),
            _epiwidgets=fixed,
        )
        if self.layout is not options.get("layout"):
            self._own_layout = self.layout
        self.on_msg(self._answer)
        self._is_ready = True

    # What a subclass defines. `_rules` and `_scene` get each setting and constant as an attribute
    # of `s`, and must work on symbols as well as on numbers.

    def _panels(self) -> tuple[Panel, ...]:
        raise NotImplementedError

    def _rules(self, s: SimpleNamespace) -> list[Rule]:
        raise NotImplementedError

    def _scene(self, s: SimpleNamespace) -> Scene:
        raise NotImplementedError

    # What a subclass may override.

    def _check_shapes(self, settings: dict[str, Any]) -> None:
        """Refuse what the controls cannot produce, such as lists of unequal length."""

    def _constant_inputs(self) -> dict[str, Any]:
        return {}

    def _dragged(self, s: SimpleNamespace, grab: Grab) -> dict[str, Any]:
        """The settings that put one of the scene's `handles` at a place.

        `s` is as it was when the drag began. Each setting must have a slider, whose steps and
        limits then apply.
        """
        return {}

    def _variant(self) -> Hashable:
        """All that `_scene` and `_rules` read from `self`. One program is kept for each variant."""
        return None

    def _reset_to(self, settings: dict[str, Any]) -> dict[str, Any]:
        return {**settings, **self._settings_from_data()}

    def _methods(self) -> list[str]:
        """The keys in `stats.methods.METHODS` of what the current settings show."""
        return []

    def _sources(self) -> list[str]:
        """Citations of the data shown."""
        return []

    def _saved_data(self) -> dict[str, Any]:
        return {}

    def _python_data(self) -> list[str]:
        """Source code for the constructor's arguments other than settings, such as a table."""
        return []

    def _settings_from_data(self) -> dict[str, Any]:
        """The settings that those arguments imply. Copied code names them only if they differ."""
        return {}

    @classmethod
    def _rebuild(cls, settings: dict[str, Any], data: dict[str, Any]) -> Self:
        return cls(**settings)

    # The public interface.

    @property
    def values(self) -> dict[str, float]:
        """The current number of each readout, by name."""
        return {part["name"]: float(part["value"]) for part in self._current_scene()["readouts"]}

    @property
    def chart(self) -> "alt.HConcatChart":
        """The charts of the current state, as a static Altair chart."""
        return static_chart(self._panels(), self._current_scene()["charts"])

    def update(self, **settings: Any) -> None:
        """Change several settings at once. If they cannot hold together, none changes."""
        self._refuse_unknown(settings.keys() - set(self._SETTINGS))
        with self.hold_sync(), self.hold_trait_notifications():
            for name, value in settings.items():
                setattr(self, name, value)

    def reset(self) -> None:
        """Go back to the settings that the widget started with."""
        self.update(**self._initial)

    def close(self) -> None:
        """Take the widget out of the page, and free it."""
        # Python also closes every widget as it exits, and then the still must stay.
        if self._record_output is not None and self.comm is not None and not sys.is_finalizing():
            self._record_output.update(still_output(self._record(), ""), raw=True)
        # ipywidgets would keep the layout, which is a widget too, for the life of the kernel.
        super().close()
        if self._own_layout is not None:
            self._own_layout.close()

    def __repr__(self) -> str:
        settings = ", ".join(f"{name}={shown(value)}" for name, value in self._settings().items())
        return f"{self._KIND}({settings})"

    def __setattr__(self, name: str, value: Any) -> None:
        is_new = not name.startswith("_") and not hasattr(type(self), name)
        if is_new and suggestion(name, self._SETTINGS):
            self._refuse_unknown({name})
        super().__setattr__(name, value)

    # Checking.

    def _settings(self) -> dict[str, Any]:
        return {name: copy.deepcopy(getattr(self, name)) for name in self._SETTINGS}

    def _as_arrays(self, settings: dict[str, Any]) -> SimpleNamespace:
        inputs = {**settings, **self._constant_inputs()}
        return SimpleNamespace(**{name: np.asarray(value) for name, value in inputs.items()})

    def _refuse_unknown(self, names: set[str]) -> None:
        if names:
            name = min(names)
            hint = suggestion(name, self._SETTINGS) or f" It has {', '.join(self._SETTINGS)}."
            raise InputError(f"{self._KIND} has no setting {name!r}.{hint}")

    @quietly
    def _check(self, settings: dict[str, Any]) -> None:
        self._check_shapes(settings)
        for rule in self._rules(self._as_arrays(settings)):
            if rule.broken:
                given = " with ".join(f"{name}={shown(settings[name])}" for name in rule.settings)
                raise InputError(f"Cannot use {given}. {rule.message}")

    def _checked_value(self, proposal: traitlets.Bunch) -> Any:
        if self._is_ready:
            with as_setting_error():
                self._check({**self._settings(), proposal.trait.name: plain(proposal.value)})
        return proposal.value

    # Computing and tracing.

    @quietly
    def _current_scene(self) -> Scene:
        scene: Scene = plain(self._scene(self._as_arrays(self._settings())))
        return scene

    def _call(self) -> dict[str, Any]:
        """What a page needs to write the current settings as Python."""
        return {
            "kind": self._KIND,
            "data": self._python_data(),
            "names": list(self._SETTINGS),
            "implied": self._settings_from_data(),
        }

    def _usage(self, scene: Scene | None = None) -> Usage:
        scene = scene or self._current_scene()
        notes = [Alert(scene.get("warning", "")), *scene["notes"]]
        return usage(self._methods(), notes, self._sources())

    @quietly
    def _traced_program(self) -> str:
        names = (*self._SETTINGS, *self._constant_inputs())
        symbols = SimpleNamespace(**{name: Symbol("input", name) for name in names})
        problem = first_of(*((r.broken, r.message) for r in self._rules(symbols)), otherwise="")
        grab = Symbol("input", "_grab")
        dragged = self._dragged(symbols, Grab(grab[0], grab[1], grab[2]))
        outputs = {"problem": problem, "scene": self._scene(symbols), "dragged": dragged}
        return _compact(compile_program(outputs))

    def _traced_blueprint(self) -> str:
        key, trace = (type(self), self._variant()), self._traced_program
        program = compiled(key, trace) if self._KEEPS_PROGRAM else trace()
        panels = [
            {"name": p.name, "spec": p.live_spec, "is_answer": p.is_answer} for p in self._panels()
        ]
        return f'{{"program":{program},"panels":{_compact(panels)}}}'

    # Keeping the browser and the saved notebook in step.

    def _answer(self, _widget: object, message: object, buffers: list[memoryview]) -> None:
        if message == {"want": "vega"}:
            self.send({"vega": vega.bundle()})
        elif buffers and message == {"picture_of": self._settings()}:
            self._picture = (self._settings(), picture_attributes(bytes(buffers[0])))
            self._update_record()

    def observe(self, *arguments: Any, **options: Any) -> None:
        """Call a function when a setting changes, as with any ipywidgets widget."""
        super().observe(*arguments, **options)
        if self._is_ready:
            self._is_followed = True

    def notify_change(self, change: traitlets.Bunch) -> None:
        """Send a change made in Python with all other settings, so the browser sees no halves."""
        from_browser = self._property_lock
        is_setting = self._is_ready and change.name in self._SETTINGS
        if is_setting and from_browser.get(change.name) != change.new:
            with self.hold_sync():
                self._states_to_send.update(set(self._SETTINGS) - set(from_browser))
                self._revision += 1
        super().notify_change(change)

    def _record(self) -> Record:
        changing = {"revision": self._revision, "settings": self._settings()}
        return cast(Record, {**self._epiwidgets, **changing})

    def _still_output(self) -> dict[str, Any]:
        settings, picture = self._picture
        # No picture is better than one that contradicts the numbers.
        current = picture if settings == self._settings() else ""
        scene = self._current_scene()
        output = still_output(self._record(), still_html(scene, current))
        return {**output, "text/plain": still_text(scene)}

    @traitlets.observe("_revision")
    def _update_record(self, _change: object = None) -> None:
        if self._record_output is not None and self.comm is not None:
            self._record_output.update(self._still_output(), raw=True)

    def _own_output(self, text: str) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = super()._repr_mimebundle_() or ({}, {})
        return {**data, "text/plain": text, MIME_TYPE: self._record()}, metadata

    def _repr_mimebundle_(self, **_options: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        scene = self._current_scene()
        return self._own_output(still_text({**scene, "title": f"{scene['title']}, as first shown"}))

    def _ipython_display_(self) -> None:
        if self.comm is None:
            display({"text/plain": f"{self!r}, closed"}, raw=True)
            return
        # The numbers are left to the still, so that the page can start while they are worked out.
        data, metadata = self._own_output(repr(self))
        display({**data, "text/html": NOTHING}, metadata=metadata, raw=True)
        self._has_still = True
        # The widget's own output cannot be updated: that would draw the widget anew.
        self._record_output = self._record_output or DisplayHandle()
        self._record_output.display(self._still_output(), raw=True)

"""Every public function refuses a value of the wrong type by name, before it does anything."""

import inspect

import pytest

import voyager_emulator
from voyager_emulator import VoyagerError, lessons

FUNCTIONS = [
    function
    for module in (voyager_emulator, lessons)
    for function in (getattr(module, name) for name in module.__all__)
    if inspect.isfunction(function) or function is voyager_emulator.Debugger
]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_each_argument_is_checked(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parameters = inspect.signature(function).parameters
    assert not parameters or hasattr(
        function.__init__ if inspect.isclass(function) else function, "__wrapped__"
    ), "decorate it with checks_arguments"
    required = {
        name: {} if name == "settings" else "1"
        for name, parameter in parameters.items()
        if parameter.default is parameter.empty and parameter.kind is not parameter.VAR_POSITIONAL
    }
    for name, parameter in parameters.items():
        with pytest.raises(VoyagerError, match=name):
            if parameter.kind is parameter.VAR_POSITIONAL:
                function(object())
            else:
                function(**required | {name: object()})
    assert not list(tmp_path.iterdir())

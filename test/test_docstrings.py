"""Every public name says what it takes, and has an example that works."""

import dataclasses
import doctest
import inspect
import re

import pytest

import lfr_localizer

PUBLIC = {name: getattr(lfr_localizer, name) for name in lfr_localizer.__all__}
METHODS = {
    f'{name}.{attribute}': member
    for name, thing in PUBLIC.items()
    if inspect.isclass(thing)
    for attribute, member in vars(thing).items()
    if not attribute.startswith('_') and (inspect.isfunction(member) or type(member) is property)
}


@pytest.mark.parametrize('name', PUBLIC)
def test_a_public_name_has_an_example_that_runs(name):
    runner = doctest.DocTestRunner()
    own, *of_methods = doctest.DocTestFinder().find(PUBLIC[name], name, globs={})
    assert own.examples
    assert sum(runner.run(each).failed for each in (own, *of_methods)) == 0


def arguments_of(thing):
    if dataclasses.is_dataclass(thing):
        return list(thing.__annotations__)
    if thing is lfr_localizer.Status:
        return list(thing.__members__)
    if type(thing) is property:
        return []
    return [name for name in inspect.signature(thing).parameters if name != 'self']


@pytest.mark.parametrize('name', PUBLIC | METHODS)
def test_every_argument_and_attribute_is_described(name):
    thing = (PUBLIC | METHODS)[name]
    assert thing.__doc__
    described = re.findall(r'(?m)^ +(\w+): \S', thing.__doc__)
    assert [each for each in arguments_of(thing) if each not in described] == []

"""Parameters alone map every driver's messages."""

import pytest
from bags import write_bag
from base_case import TARGET
from drivers.shapes import DRIVERS
from records import record_holds


def replay(cli, folder, driver, *options):
    bag = write_bag(folder / 'bag', driver.messages_at)
    files = [word for file in driver.write_parameters(folder) for word in ('--params', file)]
    return cli('replay', bag, *files, *options, '-o', folder / 'out.jsonl')


@pytest.mark.parametrize('driver', DRIVERS.values(), ids=DRIVERS)
def test_a_bag_of_the_driver_gives_the_region(cli, tmp_path, driver):
    records = replay(cli, tmp_path, driver).records(tmp_path / 'out.jsonl')
    assert len(records) == 3  # the ranges of one instant share an update
    assert all(record_holds(record, TARGET) for record in records)
    assert records[-1]['anchors_used'] == driver.ids
    assert records[-1]['size'] < 0.1


@pytest.mark.parametrize(
    'assignment',
    [
        'input.range:=measurements[].distance',
        'input.range:=measurements[].id',
        'input.anchor:=id[]',
    ],
)
def test_a_wrong_path_is_refused_with_the_fields_that_exist(cli, tmp_path, assignment):
    error = replay(cli, tmp_path, DRIVERS['dwm1001'], '-p', assignment).refusal
    assert assignment.split(':=')[0] in error
    assert 'measurements[].id, measurements[].location.x' in error

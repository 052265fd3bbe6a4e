import pytest
from bags import header, write_bag
from base_case import PARAMETERS, RANGES

from lfr_localizer.errors import InputError
from lfr_localizer.notices import Notices
from lfr_localizer.recordings.bags.bag import zstd
from lfr_localizer.recordings.recording import Recording
from lfr_localizer.settings.parameters import parse
from lfr_localizer.tables.layout import FileLayout

FILES = {'mcap': 'run/run.mcap', 'sqlite3': 'run/run.db3', 'ros1': 'run.bag'}


def record(folder, storage):
    def messages_at(time):
        for name, distance in RANGES.items():
            yield (
                '/tag/ranges',
                'sensor_msgs/Range',
                {'header': header(time, name), 'range': distance},
            )

    return write_bag(folder / FILES[storage].split('/')[0], messages_at, 100, storage)


def read(path, changes=None):
    recording = Recording()
    recording.add_ranges([path], FileLayout(), parse(PARAMETERS | (changes or {})), Notices(print))
    return [item for _, item in recording.log]


@pytest.mark.parametrize('storage', FILES)
def test_every_storage_reads_alike_as_a_bag_or_as_its_one_file(tmp_path, storage):
    readings = read(record(tmp_path, storage))
    assert len(readings) == 400 and readings == read(tmp_path / FILES[storage])
    assert {each.anchor: each.range for each in readings} == pytest.approx(RANGES)


@pytest.mark.parametrize('storage', FILES)
def test_a_truncated_bag_is_refused_with_what_is_there(tmp_path, storage):
    bag, file = record(tmp_path, storage), tmp_path / FILES[storage]
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    with pytest.raises(InputError, match=r'truncated or damaged.*it holds .*(/tag/ranges|run.bag)'):
        read(bag)


def test_a_missing_topic_is_refused_with_those_that_are_there(tmp_path):
    with pytest.raises(InputError, match=r"no topic 'uwb' \(input.topic\); it holds /tag/ranges"):
        read(record(tmp_path, 'mcap'), {'input.topic': 'uwb'})


@pytest.mark.parametrize('storage', ['mcap', 'sqlite3'])
def test_a_compressed_bag_is_read_without_its_metadata(tmp_path, storage):
    bag, file = record(tmp_path, storage), tmp_path / FILES[storage]
    readings, packed = read(bag), file.with_name(f'{file.name}.zstd')
    packed.write_bytes(zstd.compress(file.read_bytes()))
    file.unlink()
    (bag / 'metadata.yaml').unlink()
    assert read(bag) == read(packed) == readings
    packed.write_bytes(packed.read_bytes()[:-40])
    with pytest.raises(InputError, match='truncated or damaged'):
        read(bag)


def test_a_bag_is_read_from_a_path_that_is_no_valid_uri(tmp_path):
    readings = read(bag := record(tmp_path, 'sqlite3'))
    moved = bag.rename(tmp_path / 'run #2?')
    assert read(moved) == read(moved / 'run.db3') == readings

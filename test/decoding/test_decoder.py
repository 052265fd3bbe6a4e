"""Fields of unusual types and places."""

import pytest
from rcl_interfaces.msg import ParameterValue
from visualization_msgs.msg import Marker, MarkerArray

from lfr_localizer.decoding.decoder import Decoder
from lfr_localizer.notices import Notices
from lfr_localizer.ros.support import BUILD, schema
from lfr_localizer.settings.model import Input, Poses, Settings


def decode(source, kind, message):
    return list(Decoder(Settings(), source, kind, schema)(message, Notices(print)))


@pytest.mark.parametrize(('valid_value', 'expected'), [('', 2.0), ('0', 1.0)])
def test_a_byte_is_a_flag_a_float_a_tag_and_a_64_bit_integer_an_id(valid_value, expected):
    source = Input(
        range='double_array_value[]',
        anchor='integer_value',
        valid='byte_array_value[]',
        valid_value=valid_value,
        tag='double_value',
        tag_value='7',
    )
    message = ParameterValue(
        double_array_value=[1.0, 2.0],
        integer_value=2**62 + 1,
        byte_array_value=[b'\0', b'\1'],
        double_value=7.0,
    )
    (reading,) = decode(source, 'rcl_interfaces/msg/ParameterValue', message)
    assert (reading.anchor, reading.range) == (str(2**62 + 1), expected)


@pytest.mark.parametrize('index', ['', '0'])
def test_an_element_of_an_array_keeps_its_header(index):
    source = Poses(position=(f'markers[{index}].pose.position',))
    message = MarkerArray(markers=[Marker(header=BUILD.header(5, 'odom'))])
    (pose,) = decode(source, 'visualization_msgs/msg/MarkerArray', message)
    assert (pose.stamp, pose.frame) == (5, 'odom')

"""Latitudes and longitudes as people write them."""

import re

LATITUDE, LONGITUDE = 'NS', 'EW'
"""Each is known by its hemispheres, the positive one first."""
MINUTE_STEPS = 600_000
"""To a degree, in `with_minutes`."""

_NUMBER = r'\d+(?:\.\d*)?|\.\d+'
_MARK = r'[\s\xb0\xba\u02da\ufffd\'"\u2032\u2033\u2019\u201d\xb4:*dm-]+'
_ANGLE = re.compile(
    rf'(?P<before>[NSEW])?\s*(?P<sign>[-+]?)\s*(?P<degrees>(?:{_NUMBER})(?:[eE][-+]\d+)?)'
    rf'(?:{_MARK}(?P<minutes>{_NUMBER})(?:{_MARK}(?P<seconds>{_NUMBER})s?)?)?'
    rf'(?:{_MARK})?(?P<after>[NSEWnsew])?'
)
_PACKED = re.compile(r'(\d{2,3})(\d\d(?:\.\d*)?)')
"""Degrees and minutes run together, as in NMEA."""


def parse_degrees(text: str, hemispheres: str) -> float:
    """Read `-46.5`, `46.5 S`, `S 46 30.0`, `46°30'00"S` or `4630.000S`. Raises a ValueError."""
    name, limit = ('latitude', 90) if hemispheres == LATITUDE else ('longitude', 180)
    found = _ANGLE.fullmatch(text.strip().replace('\u2212', '-').replace(',', '.'))
    if not found or (found['before'] and found['after']) or found[0].endswith('-'):
        raise ValueError(f'is not a {name} like -46.5 or 46 30.0 {hemispheres[1]}')
    side = (found['before'] or found['after'] or '').upper()
    parts = [each for each in found.group('degrees', 'minutes', 'seconds') if each]
    if side and len(parts) == 1 and (packed := _PACKED.fullmatch(parts[0])):
        parts = list(packed.groups())
    if side not in hemispheres:
        raise ValueError(f'is not a {name}, which is {" or ".join(hemispheres)}')
    if side and found['sign'] == '-':
        raise ValueError('has both a sign and a hemisphere')
    if any('.' in each for each in parts[:-1]) or any(float(each) >= 60 for each in parts[1:]):
        raise ValueError('needs whole degrees, and minutes and seconds below 60')
    degrees = sum(float(each) / 60**place for place, each in enumerate(parts))
    is_negative = found['sign'] == '-' or side == hemispheres[1]
    may_run_to_360 = hemispheres == LONGITUDE and not is_negative
    if degrees > (360 if may_run_to_360 else limit):
        raise ValueError(f'is beyond {limit} degrees')
    return -degrees if is_negative else degrees


def decimal(latitude: float, longitude: float) -> str:
    """Return decimal degrees to 0.1 m, as map programs take them."""
    return f'{latitude:.6f}, {longitude:.6f}'


def with_minutes(latitude: float, longitude: float) -> str:
    """Return degrees and decimal minutes to 0.2 m, as a handheld receiver shows them."""

    def spell(angle: float, hemispheres: str) -> str:
        degrees, steps = divmod(round(abs(angle) * MINUTE_STEPS), MINUTE_STEPS)
        side = hemispheres[1] if angle < 0 else hemispheres[0]
        return f"{degrees}\xb0{steps / 10_000:07.4f}'{side}"

    return f'{spell(latitude, LATITUDE)} {spell(longitude, LONGITUDE)}'

"""A survey as the files that the other commands and the node read."""

import csv
import io
from collections.abc import Iterator

from lfr_localizer.survey.survey import Survey


def as_table(survey: Survey) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator='\n')
    writer.writerow(['anchor', 'x', 'y', 'z', 'position_error'])
    for name, position, error in _anchors(survey):
        # A spreadsheet would run such an id as a formula. Our reader knows this spelling.
        is_formula = name.startswith(('=', '+', '-', '@')) and '"' not in name
        writer.writerow([f'="{name}"' if is_formula else name, *position, error])
    return text.getvalue()


def as_parameters(survey: Survey) -> dict[str, object]:
    values: dict[str, object] = {}
    for name, position, error in _anchors(survey):
        values |= {f'anchors.{name}.position': position, f'anchors.{name}.position_error': error}
    return values


def _anchors(survey: Survey) -> Iterator[tuple[str, list[float], float]]:
    network, errors = survey.network, survey.position_errors.tolist()
    for index, name in enumerate(network.names):
        position = *survey.framed.points[index].tolist(), float(network.heights[index])
        yield name, [round(value, 4) + 0.0 for value in position], errors[index]

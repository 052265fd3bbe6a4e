"""The values that a sensor sends when it has no range."""

from collections import Counter
from collections.abc import Collection

from lfr_localizer.tables.report import FileReport

_USUAL = (0, -1, -999, -9999, 9999, 99999, 2**16 - 1, 2**31 - 1, 2**32 - 1)


class FailureCodes:
    """Skips the codes that the user names, and points out the usual ones.

    With `are_negatives_skipped`, the reader drops 0 and less anyway, so those need no warning.
    """

    def __init__(self, named: Collection[float], *, are_negatives_skipped: bool = False) -> None:
        self._named = [_rounded(code) for code in named]
        self._usual = [_rounded(code) for code in _USUAL if code > 0 or not are_negatives_skipped]
        self._seen: Counter[float] = Counter()
        self.skipped = 0

    def skips(self, value: float) -> bool:
        """Count a value, in the file's own unit, and return whether it is a named code."""
        value = _rounded(value)
        if value in self._named:
            self.skipped += 1
            return True
        if value in self._usual:
            self._seen[value] += 1
        return False

    def add_to(self, report: FileReport) -> None:
        if self.skipped:
            report.unused.append(f'{self.skipped} values for no range')
        for code, count in self._seen.most_common(2):
            if count > 1 or code != 9999:  # once, that is just a range in millimetres
                report.warn(
                    f'{code:.10g} stands in {count} of its ranges; '
                    f'if that means no range, give --no-range={code:.10g}',
                    can_explain_contradictions=True,
                )


def _rounded(value: float) -> float:
    """Round to the digits that a float32 keeps."""
    return float(f'{value:.7g}')

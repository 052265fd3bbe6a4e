"""The parameter files that come with the package."""

from pathlib import Path

from lfr_localizer.errors import InputError


def config_folder() -> Path:
    """In the source tree, or wherever pip or colcon installed the package."""
    folders = [
        Path(__file__).resolve().parents[2],
        *(Path(p, 'share/lfr_localizer') for p in Path(__file__).parents),
    ]
    for folder in folders:
        if (folder / 'config/demo/hall.yaml').exists():
            return folder / 'config'
    raise InputError("the package's config folder is missing; reinstall lfr_localizer")

"""The version of chartfit that is installed."""

from functools import cache


@cache
def version() -> str:
    from importlib import metadata

    try:
        return metadata.version("chartfit")
    except metadata.PackageNotFoundError:  # run from a checkout that is not installed
        return "0"

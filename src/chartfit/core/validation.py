"""Checks parsed JSON or TOML against a model, with the first fault put in words."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from chartfit.core.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], value: Any, name: str) -> Model:
    try:
        return model.model_validate(value)
    except ValidationError as error:
        fault = error.errors()[0]
        place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
        causes = {
            "missing": "this is missing",
            "extra_forbidden": "there is no such key; check its spelling",
            "model_type": "this should be an object in curly brackets",
        }
        cause = causes.get(fault["type"], fault["msg"].removeprefix("Value error, ")).rstrip(".")
        joint = ", at " if place else ""
        raise InputError(f"{name}{joint}{place.lstrip('.')[:200]}: {cause}.") from None

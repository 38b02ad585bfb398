"""Prey models, one file each."""

from preyevo.common.errors import InputError
from preyevo.common.registry import Registry
from preyevo.sim.prey.base import Prey

MODELS: Registry[type[Prey]] = Registry(
    "prey model",
    __name__,
    {
        "neural": "neural.model:Neural",
        "zebrafish": "zebrafish:Zebrafish",
        "aoki-1982": "aoki:Aoki",
        "huth-wissel-1992": "huth_wissel:HuthWissel",
        "zonal": "zonal:Zonal",
        "body-form": "schooling_world.body_form:BodyForm",
        "size-sorting": "schooling_world.size_sorting:SizeSorting",
        "obstructed-perception": "schooling_world.obstructed:Obstructed",
    },
)


def register_prey(model: type[Prey]) -> type[Prey]:
    """Make a model known, under the default of its `model` setting. Works as a decorator."""
    name = model.model_fields["model"].default
    if not name or model.step is Prey.step:
        raise InputError(
            f'{model.__name__} needs a static method `step`, and a name: `model: str = "mine"`.'
        )
    MODELS.add(name, model)
    return model

"""Identical point, line or elliptic fish (Kunz & Hemelrijk 2003; Kunz 2011, chapter 2)."""

from preyevo.sim.prey.base import model_name
from preyevo.sim.prey.schooling_world.base import SchoolingWorld, Size, size_setting


class BodyForm(SchoolingWorld):
    """SchoolingWorld with bodies of three forms and two sizes (Kunz & Hemelrijk 2003)."""

    model: str = model_name("body-form")
    size: Size = size_setting("small")

    def sizes(self) -> tuple[Size, Size]:
        return self.size, self.size

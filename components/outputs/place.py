"""Where the reader is within one output. It lives in the address, as parameters such as `events.page=2`."""

from dataclasses import dataclass

from components.visit import Parameter, Visit


@dataclass(frozen=True)
class Place:
    visit: Visit
    id: str
    title: str

    def name(self, setting: str) -> str:
        return f"{self.id}.{setting}"

    def get(self, setting: str) -> str:
        return self.visit.query.get(self.name(setting), "")

    def href(self, **changes: Parameter) -> str:
        return self.visit.href(**{self.name(setting): value for setting, value in changes.items()})

"""Sentences that a caller can translate, and the error that carries them."""

from collections.abc import Mapping


class Message:
    """An English %-template with its values, kept apart so that both can be localised."""

    __slots__ = ("template", "values")

    def __init__(self, template: str, /, **values: object) -> None:
        self.template = template
        self.values: Mapping[str, object] = values

    def __str__(self) -> str:
        return self.template % {
            name: f"{value:.12g}" if isinstance(value, float) else value for name, value in self.values.items()
        }

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.template, self.values) == (other.template, other.values)

    def __hash__(self) -> int:
        return hash(self.template)


class InputError(ValueError):
    """Input outside a method's range. `field` names the argument at fault, where there is one."""

    def __init__(self, *messages: Message, field: str = "") -> None:
        super().__init__("\n".join(f"{field}: {message}" if field else str(message) for message in messages))
        self.messages = messages
        self.field = field


MOST_PROBLEMS = 100


def capped(messages: list[Message], total: int | None = None) -> list[Message]:
    """The first hundred messages, and a last one that counts the rest."""
    shown = messages[:MOST_PROBLEMS]
    rest = (len(messages) if total is None else total) - len(shown)
    return [*shown, Message("… and %(count)s more.", count=rest)] if rest > 0 else shown

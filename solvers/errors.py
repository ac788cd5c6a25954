"""The one error that users are meant to see."""


class Refusal(Exception):
    """A request that will not be answered, with the parameter to change and the reason."""

    def __init__(self, parameter: str, message: str) -> None:
        super().__init__(parameter, message)
        self.parameter = parameter
        self.message = message

    def __str__(self) -> str:
        return self.message

"""How a run tells how far it is."""


class Progress:
    """Reports nothing. The command line uses a subclass that draws a bar."""

    def start(self, label: str, total: int) -> None: ...

    def advance(self, amount: int) -> None: ...

    def say(self, text: str) -> None:
        """A plugin's word on its search, such as the best so far."""

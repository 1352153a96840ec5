"""Why a request was not served, in a form that pages and the API both show."""

from collections.abc import Iterable, Mapping
from http import HTTPStatus

from lopa.model.problems import InputError, Problem
from lopa.model.text import Text

RETRY_SECONDS = 5


class RequestFailure(Exception):
    """An HTTP status with its reasons. `language` is the input's own, where it is known."""

    def __init__(
        self, status: int, problems: Iterable[Problem], file: str = "", language: str = ""
    ) -> None:
        self.status = status
        self.problems = tuple(problems)
        self.file = file
        self.language = language
        super().__init__(status, self.problems, file, language)

    @classmethod
    def because(cls, status: int, message: Text) -> "RequestFailure":
        """A failure that concerns no cell."""
        return cls(status, [Problem(None, message)])

    @classmethod
    def of_input(cls, error: InputError) -> "RequestFailure":
        return cls(HTTPStatus.UNPROCESSABLE_ENTITY, error.problems, error.file, error.language)

    @property
    def temporary(self) -> bool:
        """Whether the same request may succeed a little later."""
        return self.status == HTTPStatus.SERVICE_UNAVAILABLE

    @property
    def headers(self) -> Mapping[str, str]:
        if self.status == HTTPStatus.UNAUTHORIZED:
            return {"WWW-Authenticate": "Bearer"}
        return {"Retry-After": str(RETRY_SECONDS)} if self.temporary else {}


def busy() -> RequestFailure:
    message = Text("the service is busy; try again in a few seconds")
    return RequestFailure.because(HTTPStatus.SERVICE_UNAVAILABLE, message)

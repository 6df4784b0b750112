import pytest

from tests.hil.micropython.interpreter import flight_computer


@pytest.fixture
def loop():
    with flight_computer() as step:
        yield step

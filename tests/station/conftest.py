import pytest

from support.car import Car


@pytest.fixture
def cars(tmp_path, monkeypatch):
    """Start a station in this process: by default an Arkansas 2015 mobile, parked in Little Rock with a fix."""
    made = []

    def make(**options):
        made.append(Car(tmp_path / str(len(made)), monkeypatch, **options))
        return made[-1]

    yield make
    for car in made:
        car.power_off()


@pytest.fixture
def car(cars):
    return cars()

from tests.ground.flying import private_registry  # noqa: F401

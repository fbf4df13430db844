"""Which method ``auto`` picks."""

from pricing.instance import Instance


def choose_method(instance: Instance) -> tuple[str, str]:
    return "cpsat", ""

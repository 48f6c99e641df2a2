"""SISR for days with times or a fleet: routes have a direction, a vehicle and a schedule."""

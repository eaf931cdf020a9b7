"""Seeded synthetic EEG with known events, for the demo, tests, benchmarks and starter models."""

from reviewer.simulation.patient import Patient
from reviewer.simulation.schedule import SimulatedEvent
from reviewer.simulation.simulator import Simulation, simulate_recording, write_simulation

__all__ = ["Patient", "SimulatedEvent", "Simulation", "simulate_recording", "write_simulation"]

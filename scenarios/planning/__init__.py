"""All that is worked out before the flight.

plan.py checks a scenario and turns it into a craft and a list of stimuli. command_builder.py makes
the commands, uplink_scheduler.py times those that go by radio, and stored_sequence.py packs those
that wait on board. world.py and network.py say how well Earth hears the craft at each moment.
"""

"""The codes that Voyager flies, under the names that the lessons give them."""

from dataclasses import replace

from scenarios.error_rates.schemes import SCHEMES
from telemetry.codes import reed_solomon

GOLAY_DEPTH = 36
RS_LENGTH = 255
RS_MESSAGE_BYTES = RS_LENGTH - reed_solomon.CHECKS

CONVOLUTIONAL = replace(SCHEMES["conv"], name="convolutional")
WITH_GOLAY = replace(SCHEMES["conv+golay"], name="convolutional + Golay")
WITH_REED_SOLOMON = replace(SCHEMES["conv+rs"], name="convolutional + Reed-Solomon")

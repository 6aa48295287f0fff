"""Bit sets, with the same numbers in every language."""

import enum


class Fields(enum.IntFlag):
    """Which outputs a sample has, as in `batch["fields"] & lpms.Fields.MAG`."""

    GYR = 1 << 0
    ACC = 1 << 1
    MAG = 1 << 2
    GYR_RAW = 1 << 3
    ACC_RAW = 1 << 4
    MAG_RAW = 1 << 5
    QUAT = 1 << 6
    EULER = 1 << 7
    LIN_ACC = 1 << 8
    ANG_VEL = 1 << 9
    PRESSURE = 1 << 10
    ALTITUDE = 1 << 11
    TEMPERATURE = 1 << 12
    HEAVE = 1 << 13


class Status(enum.IntFlag):
    """What a sensor says about itself. Generation 3 reports `STREAMING` alone."""

    STREAMING = 1 << 0
    """It is in stream mode."""
    GYR_CALIBRATING = 1 << 1
    """It is measuring its gyro bias."""
    MAG_CALIBRATING = 1 << 2
    """It is calibrating its magnetometer."""
    REFERENCE_CALIBRATING = 1 << 3
    """It is measuring the magnetic reference."""
    GYR_FAILED = 1 << 4
    """The gyro failed to start or has stopped answering."""
    ACC_FAILED = 1 << 5
    """The accelerometer failed to start or has stopped answering."""
    MAG_FAILED = 1 << 6
    """The magnetometer failed to start or has stopped answering."""
    NO_BAROMETER = 1 << 7
    """No barometer answered, which is normal where none is fitted."""
    FLASH_FAILED = 1 << 8
    """A write to flash failed."""
    BAUD_CHANGE_FAILED = 1 << 9
    """A change of baud rate failed."""
    RATE_CHANGE_FAILED = 1 << 10
    """A change of sample rate failed."""
    SELF_TEST = 1 << 11
    """The self-test is on."""

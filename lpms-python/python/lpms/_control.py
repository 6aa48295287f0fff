"""The methods of `Sensor` that configure and maintain it."""

import json
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from . import _lpms
from ._arguments import FileOptions, to_target
from ._calibration import Calibration
from ._operation import Operation
from ._records import LogStatus, Setting
from ._settings import SettingAccess, SettingName, Settings
from ._values import to_changes
from ._words import Effect, Offset, Procedure, Target

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Control(SettingAccess):
    """Most commands stop the stream for some milliseconds, which shows in the next `lost`."""

    def settings(self) -> list[Setting]:
        """List the settings that this sensor has, with units and allowed values. Sends nothing."""
        return [Setting(**row) for row in self._native.settings()]

    def get_many(self, names: Iterable[SettingName | str]) -> dict[str, Any]:
        """Read several settings in one pause, and return them by name."""
        wanted: list[str] = [names] if isinstance(names, str) else list(names)
        return dict(zip(wanted, self._native.get_many(wanted), strict=True))

    def get_all(self) -> dict[str, Any]:
        """Read, in one pause, every setting, calibration and fact that the sensor answers for."""
        return dict(self._native.get_all())

    def set_many(
        self, values: Settings | Mapping[str, object] | None = None, /, **more: "Unpack[Settings]"
    ) -> Effect:
        """Change several settings in one pause, given as a mapping, as keywords, or both.

        They are checked together, so their order does not matter. If the sensor refuses one, the
        others are undone. A keyword wins over the mapping.

        Returns:
            The latest of their effects.
        """
        return self._native.set_many(to_changes({**(values or {}), **more}))

    def save(self) -> None:
        """Write the settings, offsets and calibration to flash. Takes up to a few seconds."""
        self._native.save()

    def set_offset(self, offset: Offset) -> None:
        """Make the present orientation the zero of `quat` and `euler`, replacing any offset.

        Args:
            offset: "object" zeroes roll and pitch, "heading" yaw, and "alignment" all three.
        """
        self._native.set_offset(offset)

    def clear_offset(self) -> None:
        """Remove the offset. Generation 1 brings a saved heading offset back at its next boot."""
        self._native.clear_offset()

    def recentre(self) -> None:
        """Make the present heading the zero of yaw, from the next sample on.

        Unlike an offset this is done on the host, so it costs no sample and suits every address.
        """
        self._native.recentre()

    def reset_time(self) -> None:
        """Set the sensor's clock, and so `time`, to zero."""
        self._native.reset_time()

    def arm_trigger(self, armed: bool = True) -> None:
        """Let the next low level on the sync pin set `time` to zero. Generations 1 and 2 only."""
        self._native.arm_trigger(armed)

    def self_test(self, on: bool) -> None:
        """Switch the self-test on or off. Generations 1 and 2 only.

        It gives no verdict: from firmware 1.3.0 it freezes the readings and `time`, and clears the
        gyro bias until that is calibrated again or the sensor reboots.
        """
        self._native.self_test(on)

    def calibrate_gyro_bias(self) -> Operation:
        """Start the sensor's own measurement of its gyro bias: 30 s on generation 1, else 6 s.

        The sensor must lie still; if it did not, `Operation.wait` raises `BadMeasurementError`.
        """
        return Operation(self._native.calibrate_gyro_bias(), self)

    def calibrate(self, procedure: Procedure, *, table_rate: float = 0.0) -> Calibration:
        """Start a guided calibration, whose result `Calibration.apply` writes to the sensor.

        Generation 3 has only "magnetometer" and "gyro_bias", and **applies their results itself**.

        Args:
            procedure: What to calibrate.
            table_rate: For "gyro_alignment", the rate table's speed in rad/s.
        """
        return Calibration(self._native.calibrate(procedure, table_rate), self)

    def dbc(self) -> str:
        """Give a DBC file's text for the sensor's CAN settings, or those it is listened to with."""
        return self._native.dbc()

    def backup(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write all settings and calibration to a file.

        A name that ends in ".xml" gives the vendor's format, which holds the calibration alone.

        Raises:
            AlreadyExistsError: The file exists, and `overwrite` is false.
        """
        self._native.backup(path, overwrite)

    def restore(
        self,
        path: str | os.PathLike[str],
        *,
        settings: bool = True,
        calibration: bool = True,
        foreign_calibration: bool = False,
    ) -> Effect:
        """Apply a backup or a vendor's calibration file, once all of it is checked. Saves nothing.

        Args:
            path: The file.
            settings: Whether to apply its settings.
            calibration: Whether to apply its calibration.
            foreign_calibration: Allow a calibration that was measured on another sensor, or whose
                file does not say on which.

        Returns:
            The latest effect of what changed.
        """
        return self._native.restore(path, settings, calibration, foreign_calibration)

    def factory_reset(self, *, backup: str | os.PathLike[str], confirm: bool = False) -> None:
        """Reset the sensor to its defaults, in flash. **This destroys its factory calibration**.

        Args:
            backup: A new file, to which a backup is written first. Generation 3 cannot give its
                calibration, so there it holds the settings alone.
            confirm: Unless it is true, `NotConfirmedError` is raised and nothing happens.
        """
        self._native.factory_reset(backup, confirm)

    def upload(
        self,
        image: str | os.PathLike[str],
        *,
        backup: str | os.PathLike[str],
        target: Target = "firmware",
        confirm: bool = False,
    ) -> Operation:
        """Start an upload of firmware, or of the bootloader that installs it. Generation 1 only.

        New firmware erases all settings; the calibration is put back and saved, and the rest can be
        restored. **Cutting the power while the sensor installs the image ruins it**, and no check
        can tell an image for another model or hardware revision.

        Args:
            image: The binary file.
            backup: A new file, to which a backup is written first.
            target: What the image replaces.
            confirm: Unless it is true, `NotConfirmedError` is raised and nothing happens.
        """
        return Operation(self._native.upload(image, target, backup, confirm), self)

    def log_status(self) -> LogStatus:
        """Ask an LPMS-B2 for the size and the state of the log in its flash."""
        return LogStatus(**json.loads(self._native.log_status()))

    def set_logging(self, on: bool) -> None:
        """Start or stop adding samples to that log."""
        self._native.set_logging(on)

    def download_log(
        self,
        path: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        **options: "Unpack[FileOptions]",
    ) -> Operation:
        """Start copying that log into a file, as `convert` writes them. It stays on the sensor."""
        return Operation(self._native.download_log(to_target(path, options), overwrite), self)

    def erase_log(self, *, confirm: bool = False) -> None:
        """Stop that log and **erase it**. Without `confirm`, this raises `NotConfirmedError`."""
        self._native.erase_log(confirm)


def settings() -> list[Setting]:
    """List every setting of any sensor, with all that some sensor allows."""
    return [Setting(**row) for row in _lpms.settings()]

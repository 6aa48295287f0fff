"""Writes the .meta files without which Unity ignores what is in a package."""

import hashlib
import sys
from pathlib import Path

# For each folder of plug-ins: Unity's name for the platform, and its processor.
PLATFORMS = {
    "win-x64": ("Win64", "x86_64"),
    "win-x86": ("Win", "x86"),
    "linux-x64": ("Linux64", "x86_64"),
}
PLUGIN = """\
PluginImporter:
  serializedVersion: 2
  platformData:
  - first:
      Any:
    second:
      enabled: 0
  - first:
      Editor: Editor
    second:
      enabled: {in_editor:d}
      settings:
        CPU: {cpu}
        DefaultValueInitialized: true
        OS: {system}
  - first:
      Standalone: {platform}
    second:
      enabled: 1
      settings:
        CPU: {cpu}
"""


def importer(path: Path) -> str:
    """What follows the id. Unity fills in the defaults of other files."""
    if path.is_dir():
        return "folderAsset: yes\n"
    if path.parent.name not in PLATFORMS:
        return ""
    platform, cpu = PLATFORMS[path.parent.name]
    system = "Windows" if platform.startswith("Win") else "Linux"
    return PLUGIN.format(platform=platform, cpu=cpu, system=system, in_editor=cpu == "x86_64")


def main() -> None:
    """Scenes refer to a script by its id, so that follows from its path and never changes."""
    package = Path(sys.argv[1])
    for path in sorted(package.rglob("*")):
        name = path.relative_to(package).as_posix()
        if not name.endswith("~"):
            guid = hashlib.sha256(f"lpms/{name}".encode()).hexdigest()[:32]
            text = f"fileFormatVersion: 2\nguid: {guid}\n{importer(path)}"
            Path(f"{path}.meta").write_text(text, encoding="utf-8")


main()

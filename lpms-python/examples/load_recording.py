"""Sum up a recording: `python load_recording.py FILE`."""

import sys

import lpms

if len(sys.argv) != 2:
    sys.exit("usage: load_recording.py FILE")

samples = lpms.load(sys.argv[1])
duration = samples["time"][-1] - samples["time"][0] if len(samples) else 0.0
print(f"{len(samples)} samples over {duration:.2f} s, {samples['lost'].sum()} lost")

"""Press Ctrl-C while an interactive Octave is in a read, and check that no sample is lost."""

import os
import signal
import subprocess
import sys

# The count is past the queue's size, so the read has taken samples by the time it is interrupted.
# The replay loops, so the read can end in no other way.
OPEN, READ, IN_ORDER = {
    "sensor": ("open(address)", "s.read(", "isequal(b.acc, whole.acc(mod(1:500, 40) + 1, :))"),
    "group": ("open_group({address})", "s.read(100, ", "abs(b.time(end) - first.time - 5) < 0.005"),
}[sys.argv[2]]
SCRIPT = f"""
warning('off', 'Octave:shadowed-function'); addpath(getenv('LPMS_PACKAGE'));
address = ['replay:' getenv('LPMS_RECORDING') '?speed=0&loop=1&queue=0.2']; s = lpms.{OPEN};
first = {READ}1); disp(['reading ' num2str(getpid())]); fflush(stdout);
{READ}Inf); disp('not interrupted')
"""
AFTERWARDS = f"""
b = {READ}500); whole = lpms.load(getenv('LPMS_RECORDING'));
in_order = {IN_ORDER};
printf('kept %d\\n', in_order && b.time(1) - first.time < 0.015); exit
"""

with subprocess.Popen(
    ["timeout", "--foreground", "-sKILL", "120", "octave-cli", "-qifH", "--no-line-editing"],
    stdin=subprocess.PIPE,
    stdout=subprocess.PIPE,
    stderr=subprocess.STDOUT,
    text=True,
    env={**os.environ, "XDG_CACHE_HOME": sys.argv[1]},
) as octave:
    octave.stdin.write(SCRIPT)
    octave.stdin.flush()
    # `timeout` would pass on only the first signal.
    child = int(next(line for line in octave.stdout if "reading" in line).split()[-1])
    try:
        octave.wait(0.5)
    except subprocess.TimeoutExpired:
        os.kill(child, signal.SIGINT)
    octave.stdin.write(AFTERWARDS)
    octave.stdin.close()
    output = ""
    for line in octave.stdout:
        output += line
        # Octave drops a Ctrl-C that comes while it frees a pointer, and its user presses again.
        if "interrupt occurred in cleanup action" in line:
            os.kill(child, signal.SIGINT)

assert "kept 1" in output, output
assert "not interrupted" not in output, output

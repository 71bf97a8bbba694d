"""The command line, with a mishap just after a function returns.

python victim.py MODULE:FUNCTION MISHAP ARGUMENTS...
"""

import os
import pkgutil
import resource
import signal
import sys

from quakegrid import cli

MISHAPS = {
    "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "interrupt": lambda: os.kill(os.getpid(), signal.SIGINT),
    # From here on the system refuses to let any file grow past 40 kB, as on a full disk.
    "no-room": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000)),
}

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    (module, name), mishaps = sys.argv.pop(1).split(":"), [MISHAPS[sys.argv.pop(1)]]
    owner = pkgutil.resolve_name(module)
    function = getattr(owner, name)

    def unlucky(*arguments, **keywords):
        answer = function(*arguments, **keywords)
        if mishaps:
            mishaps.pop()()
        return answer

    setattr(owner, name, unlucky)
    cli.main()

"""State that one machine has written counts on another."""
import os
import subprocess
from functools import partial

from support.home import MAIL, Home, program, same

SCRIPT = (
    'require ["duplicate", "vacation", "fileinto"]; '
    'if duplicate :handle "é" { fileinto "Again"; } vacation "away";'
)
NATIVE = os.path.abspath(os.environ["NATIVE"])


def check_moves(is_written_here):
    home = Home(SCRIPT)
    for binary in [NATIVE, program()][:: 1 if is_written_here else -1]:
        for number in range(3):
            subprocess.run(
                [binary],
                input=MAIL.replace(b"<1@", b"<%d@" % number),
                check=True,
                **home.process_options()
            )
    same(home.folders(), ["Again"] * 3 + ["INBOX"] * 3)
    same(len(home.sent()), 1)


def cases():
    return [
        ("to the port", partial(check_moves, True)),
        ("from the port", partial(check_moves, False)),
    ]

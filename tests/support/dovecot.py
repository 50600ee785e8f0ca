"""Reads a home's Maildir with doveadm, under a private configuration. No server runs."""
import json
import subprocess

CONFIG = """ssl = no
mail_location = maildir:{home}/Maildir{layout}
base_dir = {home}/run
log_path = {home}/dovecot.log
stats_writer_socket_path =
mail_plugins = zlib {plugins}
"""


class Dovecot:
    def __init__(self, home, layout="", plugins=""):
        self.config = home.write(
            "dovecot.conf", CONFIG.format(home=home.path, layout=layout, plugins=plugins)
        )
        self.options = home.process_options({"USER": "me"})

    def run(self, *arguments, check=True):
        result = subprocess.run(
            ["doveadm", "-c", self.config, *arguments],
            capture_output=True,
            text=True,
            check=False,
            **self.options
        )
        assert not check or result.returncode == 0, result.stderr
        return result.stdout

    def fetch(self, fields):
        return [
            tuple(message.values())
            for message in json.loads(self.run("-f", "json", "fetch", fields, "all"))
        ]

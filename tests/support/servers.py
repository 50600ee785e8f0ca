"""Debian's mail servers in their stock configuration, for a private machine."""
import os
import smtplib
import socket
import subprocess
from pathlib import Path

from .machine import HOST, add_account, run, wait_for, write

ALIASES = "sales: bob\n"


def wait_for_port(port, explain):
    def answers():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    wait_for(answers, explain)


class Server:
    log_path = Path("/var/log/test-server")

    def log(self):
        return self.log_path.read_text(errors="replace") if self.log_path.exists() else ""

    def send(self, sender, recipient, mail):
        with smtplib.SMTP("127.0.0.1", local_hostname="client.test") as client:
            client.sendmail(f"<{sender}>", [recipient], mail.replace(b"\n", b"\r\n"))

    def wait_for(self, condition):
        wait_for(condition, self.log)

    def wait_for_deferral(self):
        self.wait_for(lambda: self.deferral in self.log())


class Postfix(Server):
    packages, deferral = (), "status=deferred"

    def __init__(self, main="", master=""):
        write("/etc/aliases", ALIASES)
        write(
            "/etc/postfix/master.cf", Path("/usr/share/postfix/master.cf.dist").read_text() + master
        )
        write(
            "/etc/postfix/main.cf",
            f"compatibility_level = 3.6\nmyhostname = {HOST}\nmydestination = {HOST}\n"
            "inet_interfaces = loopback-only\n"
            f"inet_protocols = ipv4\nmaillog_file = {self.log_path}\n"
            "alias_maps = hash:/etc/aliases\nrecipient_delimiter = +\n"
            "default_transport = error:nothing is relayed\nsmtpd_peername_lookup = no\nbiff = no\n"
            + main,
        )
        run("postconf", "-F", "*/*/chroot=n")
        run("postalias", "/etc/aliases")
        run("postfix", "start")
        wait_for_port(25, self.log)

    def retry(self):
        self.wait_for(
            lambda: any(path.is_file() for path in Path("/var/spool/postfix/deferred").rglob("*"))
        )
        run("postqueue", "-f")


class Exim(Server):
    packages, deferral, log_path = ("exim",), " defer (", Path("/var/log/exim4/mainlog")

    def __init__(self, additions):
        """`additions` maps files of conf.d to the lines to append."""
        account = add_account("Debian-exim", "--system", "--badname")
        for directory in ("/var/log/exim4", "/var/spool/exim4", "/var/lib/exim4"):
            os.makedirs(directory, exist_ok=True)
            os.chown(directory, account.pw_uid, account.pw_gid)
        for name, lines in {**additions, "main/99_test": "host_lookup_order = byaddr\n"}.items():
            with open(f"/etc/exim4/conf.d/{name}", "a") as file:
                file.write(lines)
        write("/etc/aliases", ALIASES)
        write(
            "/etc/exim4/update-exim4.conf.conf",
            f"dc_eximconfig_configtype=local\ndc_other_hostnames={HOST}\n"
            "dc_local_interfaces=127.0.0.1\n"
            "dc_use_split_config=true\ndc_minimaldns=true\nCFILEMODE=644\n"
            "dc_localdelivery=mail_spool\n",
        )
        run("update-exim4.conf")
        subprocess.Popen(["exim4", "-bdf"], stdin=subprocess.DEVNULL)
        wait_for_port(25, self.log)

    def retry(self):
        self.wait_for(lambda: not run("exim4", "-qff") and not run("exim4", "-bp"))


class OpenSMTPD(Server):
    packages, deferral = ("opensmtpd",), "result=TempFail"

    def __init__(self, local_rules=""):
        add_account("opensmtpd", "--system", "--home-dir", "/var/lib/opensmtpd/empty")
        add_account("opensmtpq", "--system", "--home-dir", "/var/lib/opensmtpd/empty")
        os.makedirs("/var/lib/opensmtpd/empty", exist_ok=True)
        run("chgrp", "opensmtpq", "/usr/sbin/smtpctl")
        os.chmod("/usr/sbin/smtpctl", 0o2755)
        write("/etc/aliases", ALIASES)
        stock = Path("/etc/smtpd.conf").read_text().splitlines(keepends=True)
        write(
            "/etc/smtpd.conf",
            "".join(
                line
                for line in stock
                if '"relay"' not in line and not (local_rules and '"local"' in line)
            )
            + local_rules,
        )
        with open(self.log_path, "w") as log:
            subprocess.Popen(["smtpd", "-d"], stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        wait_for_port(25, self.log)

    def retry(self):
        self.wait_for(lambda: "|pending|" in run("smtpctl", "show", "queue"))
        run("smtpctl", "schedule", "all")


class Imap(Server):
    """Dovecot as imap.example.com, with a certificate that this machine trusts.

    `mailboxes` gives the home of each IMAP user.
    """

    packages = ("imap",)

    def __init__(self, **mailboxes):
        users = (
            f"{name}::{home.owner.pw_uid}:{home.owner.pw_gid}::{home.path}::\n"
            for name, home in mailboxes.items()
        )
        write("/etc/dovecot/users", "".join(users))
        run(
            "openssl",
            "req",
            "-x509",
            "-newkey",
            "ec",
            "-pkeyopt",
            "ec_paramgen_curve:P-256",
            "-nodes",
            "-subj",
            "/CN=imap.example.com",
            "-addext",
            "subjectAltName=DNS:imap.example.com",
            "-keyout",
            "/etc/test.key",
            "-out",
            "/etc/test.crt",
        )
        write("/etc/ssl/certs/ca-certificates.crt", Path("/etc/test.crt").read_text())
        write(
            "/etc/dovecot/dovecot.conf",
            f"""protocols = imap
listen = 127.0.0.1
log_path = {self.log_path}
ssl_cert = </etc/test.crt
ssl_key = </etc/test.key
mail_location = maildir:~/Maildir
passdb {{
  driver = static
  args = password=secret
}}
userdb {{
  driver = passwd-file
  args = /etc/dovecot/users
}}
""",
        )
        run("dovecot")
        wait_for_port(993, self.log)

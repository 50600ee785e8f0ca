"""Holds the documents and examples against the program."""
import re
import subprocess

from support.home import MAIL, ROOT, Home, delivered, has, parse, program, same

MANUAL = (ROOT / "sieve-deliver.1").read_text()


def recipe(title):
    return re.search(
        rf"^## {title}\n.*?```sieve\n(.*?)```", (ROOT / "docs/recipes.md").read_text(), re.M | re.S
    )[1]


def with_attachment(fields):
    return (
        f"Content-Type: multipart/mixed; boundary=b\n\n--b\n\nSee this.\n--b\n{fields}\n\ndata\n"
        "--b--\n"
    )


def test_the_table_of_capabilities_is_complete():
    table = (ROOT / "docs/sieve.md").read_text().split("\n## ")[0]
    same(re.findall(r"^\| `(.*?)` \|", table, re.M), Home().run("--capabilities").out.split())


def test_every_option_is_in_the_manual_and_the_completions():
    for option in set(re.findall(r"--[a-z-]+", Home().run("--help").out)):
        has(MANUAL, " " + option[1:])
        has((ROOT / "tools/completion.bash").read_text(), option)


def test_the_manual_lists_exactly_the_settings_that_exist():
    keys = re.findall(
        r'\{(?:FIELD\((\w+)\)|SCANNER\((\w+), (\w+)\)|"(\w+)", offsetof)',
        (ROOT / "lib/system/settings.c").read_text(),
    )
    documented = [
        word
        for line in re.findall(r"^\.It Ic (.*?)(?: Pq .*|\. Ns .*)?$", MANUAL, re.M)
        for word in line.split(" , ")
    ]
    same(sorted(documented), sorted("_".join(filter(None, key)) for key in keys))


def test_recipes_and_examples_pass_the_check_without_a_warning():
    for script in re.findall(
        r"```sieve\n(.*?)```", (ROOT / "docs/recipes.md").read_text(), re.S
    ) + [(ROOT / "examples/sample.sieve").read_text()]:
        settings = re.sub(r"^# (\w+ =)", r"\1", (ROOT / "examples/config").read_text(), flags=re.M)
        same(Home(script, settings).run("--check").err, "")


def test_the_script_in_the_readme_files_the_sample_invoice():
    script = re.search(r"```sieve\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1]
    same(delivered(script, (ROOT / "examples/invoice.eml").read_bytes()).folders(), ["Bills"])


def test_recipe_strip_executables():
    home = delivered(
        recipe("Strip executables"),
        with_attachment("Content-Disposition: attachment; filename*=utf-8''b%C3%B6se.EXE"),
    )
    same(
        [part.get_content() for part in parse(home.message().data).iter_parts()],
        ["See this.", "The attachment böse.EXE was removed."],
    )


def test_recipe_file_by_attachment_type():
    for kind, folder in (
        ("application/pdf", "Documents"),
        ("image/png", "Pictures"),
        ("text/csv", "INBOX"),
    ):
        same(
            delivered(
                recipe("File by attachment type"), with_attachment(f"Content-Type: {kind}")
            ).folders(),
            [folder],
        )


def test_recipe_sort_spam():
    for status, folder, flags in (
        ("No, score=-2", "INBOX", []),
        ("Yes, score=5.0", "Junk", []),
        ("Yes, score=12", "Junk", ["\\Seen"]),
    ):
        home = delivered(
            recipe("Sort spam"),
            f"X-Spam-Status: {status} required=5.0\n\n",
            settings="spam_scanner = spamassassin",
        )
        same(home.message(folder).flags, flags)


def test_recipe_keep_strangers_apart():
    home = delivered(recipe("Keep strangers apart"))
    home.write(".config/sieve-deliver/lists/default", "ann@example.org\n")
    home.deliver()
    same(home.folders(), ["INBOX", "Strangers"])


def test_recipe_drop_duplicates_and_answer_while_away():
    home = delivered(recipe("Drop duplicates and answer while away"))
    home.deliver(mail=MAIL)
    same(home.folders(), ["INBOX"])
    same(len(home.sent()), 1)


def test_the_demo_shows_where_each_message_went():
    output = subprocess.run(
        [ROOT / "examples/demo", program()],
        capture_output=True,
        text=True,
        check=True,
        **Home().process_options(),
    ).stdout
    same(
        re.findall(r"(\w+)\.eml +(.*?)(?: by line \d+)?$", output, re.M),
        [
            ("hello", 'stored in "INBOX"'),
            ("invoice", 'stored in "Bills"'),
            ("list", 'stored in "Lists/garden"'),
            ("prize", "discarded"),
        ],
    )


def test_the_commands_for_stored_mail_move_and_return_it():
    home = delivered(None)
    home.write(".sieve", 'require "fileinto"; fileinto "A";')
    (home.path / "sieve-deliver").symlink_to(program())
    block = re.search(r"```sh\n(.*?)```", (ROOT / "docs/refiltering.md").read_text(), re.S)[1]
    folders = []
    for line in block.splitlines():
        options = home.process_options({"PATH": str(home.path)})
        subprocess.run(["/bin/sh", "-c", line], check=True, capture_output=True, **options)
        folders += home.folders()
    same(folders, ["INBOX", "A", "A", "INBOX"])


def test_recipe_feed_invoices():
    home = delivered(
        recipe("Feed invoices to a document archive"),
        with_attachment("Content-Type: application/pdf; name=a.pdf"),
        settings="attachment_text = yes\nconvert.application/pdf = echo invoice number 1",
    )
    same(home.read("Documents/inbox/a.pdf"), b"data")
    same(home.folders(), ["INBOX"])

"""Documents that LibreOffice has written, against its own export; archives from zip; TNEF."""

import re
import subprocess
from functools import partial

from cli.test_attachment_text import DOCX, PHRASE, text_of
from cli.test_attachments import attached
from cli.test_documents import recipe
from support import documents
from support.archives import tnef
from support.home import ROOT, Home, delivered, has, same

TEXT, TABLE = "txt:Text (encoded):UTF8", "csv:Text - txt - csv (StarCalc):9,,76"
# LibreOffice's export leaves these out.
ASIDES = {
    "fodt": ["Words in a box", "Words in a footnote", "Words in the header"],
    "fods": ["Words in a box", "Words in a chart", "Words in a comment"],
}
ZIP_LINES = ["zip a.zip *", "zip -0 a.zip *", "zip -0 -fz a.zip *", "zip -fz a.zip *"]
ZIP_LINES += ["zip - * | cat >a.zip", "zip -0 - * | cat >a.zip", "zip -fd a.zip *"]
ZIP_LINES += ["zip -0 - - <a.docx | cat >a.zip", "zip -e -P secret a.zip 0.txt && zip a.zip a.docx"]


def converted(home, data, source, target):
    home.write(f"a.{source}", data)
    command = ["soffice", "--headless", "--convert-to", target, f"a.{source}"]
    subprocess.run(command, capture_output=True, check=True, **home.process_options())
    return home.read("a." + target.partition(":")[0])


def saved_as(flat, source, target):
    return converted(Home(unprivileged=True), '<?xml version="1.0"?>' + flat, source, target)


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def check_export(flat, source, target, export):
    data = saved_as(flat, source, target)
    theirs = converted(Home(unprivileged=True), data, target, export).decode("utf-8-sig")
    # Its text has what a tracked change deleted, the marks of footnotes, and a no-break hyphen.
    theirs = theirs.replace("unseen", "").replace("claim1", "claim").replace("\u2011", "-")
    ours = lines(text_of(data))
    same([line for line in ours if line in lines(theirs)], lines(theirs))
    same([line for line in ASIDES[source] if line not in ours], [])
    if source == "fodt":
        same(sorted(ours), sorted(lines(theirs) + ASIDES[source]))


def check_slides(target):
    ours = lines(text_of(saved_as(documents.SLIDES, "fodp", target)))
    same(ours, ["Total due & paid", "Words in the notes", "Words in a chart"])


def check_date(target):
    has(text_of(saved_as(documents.GERMAN_DATES, "fods", target)), "2027-01-31")


def check_old_format(flat, source, target, kind):
    same(text_of(saved_as(flat, source, target), settings=f"convert.{kind} = echo ran"), "ran")


def check_zip(line):
    home = Home()
    home.write("files/0.txt", "first")
    home.write("files/a.docx", DOCX)
    subprocess.run(line, shell=True, capture_output=True, check=True, cwd=home.path / "files")
    same(text_of(home.read("files/a.zip")).splitlines()[-1], PHRASE)


def recipe_settings(title):
    section = (ROOT / "docs/recipes.md").read_text().partition(f"## {title}\n")[2]
    return re.search(r"^```\n(.*?)```", section, re.M | re.S)[1]


def test_the_recipe_for_winmail_dat():
    settings = recipe_settings("Search winmail.dat")
    same(text_of(tnef("a.docx", DOCX), "winmail.dat", settings=settings), PHRASE)


def test_the_invoice_recipe_saves_a_pdf_without_a_name_or_label():
    title = "Feed invoices to a document archive"
    pdf = saved_as(documents.flat("text", "<text:p>Invoice number 7</text:p>"), "fodt", "pdf")
    home = delivered(recipe(title), attached(pdf, ""), settings=recipe_settings(title))
    same(home.read("Documents/inbox/attachment.pdf"), pdf)


def cases():
    for target in ("docx", "odt"):
        yield f"a letter as {target}", partial(check_export, documents.LETTER, "fodt", target, TEXT)
    for target in ("xlsx", "ods"):
        check = partial(check_export, documents.INVOICE, "fods", target, TABLE)
        yield f"an invoice as {target}", check
        yield f"a German date in {target}", partial(check_date, target)
    for target in ("pptx", "odp"):
        yield f"slides as {target}", partial(check_slides, target)
    for row in (
        (documents.LETTER, "fodt", "doc", "application/msword"),
        (documents.INVOICE, "fods", "xls", "application/vnd.ms-excel"),
        (documents.SLIDES, "fodp", "ppt", "application/vnd.ms-powerpoint"),
    ):
        yield f"a nameless {row[2]} file goes to its converter", partial(check_old_format, *row)
    for line in ZIP_LINES:
        yield line, partial(check_zip, line)

# A first script. Copy it to ~/.sieve and make it your own.
require ["fileinto", "body", "variables", "imap4flags"];

# Each mailing list gets a folder: <garden.lists.example.org> goes to Lists/garden.
if header :matches "List-Id" "*<*.*>" {
    fileinto "Lists/${2}";
    stop;
}

# The body is decoded first, whatever its encoding and charset.
if body :text :contains ["invoice", "Rechnung"] {
    fileinto :flags "\\Flagged" "Bills";
    stop;
}

if address :domain :is "From" "prizes.example" {
    discard;
}

# Everything else stays in the inbox.

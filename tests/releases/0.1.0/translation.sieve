# Translated from procmailrc.
require ["editheader", "vnd.sieve-deliver.procmail", "copy", "variables",
         "fileinto"];

# Lock files need no counterpart: every mailbox is locked while it is written.

# MAILDIR=$HOME/Maildir
# DEFAULT=$MAILDIR/

addheader :last "X-Sorted" "yes";

if egrep "^TO_me@example\\.com" {
    redirect :copy "copy@example.net";
}

if egrep :extract "MATCH" "^List-Id:.*<\\/[a-z]+" {
    filepath "~/Maildir/.Lists.${MATCH}/";
    stop;
}

if scored (weight "-3^0" true,
           weight "2^1" egrep :body "money") {
    filepath "~/Mail/offers";
    stop;
}

if header :raw :contains "Subject" ["invoice", "receipt"] {
    fileinto "Bills";
    stop;
}

require ["duplicate", "vacation", "fileinto"];
if duplicate { fileinto "Again"; }
if duplicate :handle "é" :uniqueid "one" { fileinto "Handle"; }
vacation :days 3 :subject "Away" "Back soon.";

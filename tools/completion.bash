# Bash completion for sieve-deliver.
# shellcheck shell=bash

_sieve_deliver_folders() {
    local path
    echo INBOX
    for path in ~/Maildir/.[!.]*/; do
        path=${path%/}
        [[ -d $path ]] && echo "${path##*/.}"
    done
}

_sieve_deliver() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} folder
    local options='-a -c -d -f -m -n -o -p -r -s --apply --set-flags --capabilities --check --dry-run
        --from-procmail --against --audit --help --json --undo --portable --procmailrc --refilter --script --trace --verbose --version
        --expunge --history --leave-tree --new'
    COMPREPLY=()
    case $previous in
    -d) mapfile -t COMPREPLY < <(compgen -u -- "$word") ;;
    -m | --refilter)
        # Not compgen -W, which would expand a name that a sender may have chosen.
        while IFS= read -r folder; do
            [[ $folder == "$word"* ]] && COMPREPLY+=("$(printf %q "$folder")")
        done < <(_sieve_deliver_folders)
        ;;
    *) [[ $word == -* ]] && mapfile -t COMPREPLY < <(compgen -W "$options" -- "$word") ;;
    esac
    return 0
}

complete -o default -F _sieve_deliver sieve-deliver

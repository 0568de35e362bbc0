# Completion for Bash and Zsh: source this file, or link it into bash-completion's directory as "sinter".
# The rules come from the command itself, so they always match it.
eval "$("$(dirname "$(readlink -f "${BASH_SOURCE[0]:-$0}")")/../bin/sinter" completion)"

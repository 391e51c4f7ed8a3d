"""Print the code for shell completion.

Put the example for your shell in ~/.bashrc, ~/.zshrc or ~/.config/fish/config.fish.
"""

from argparse import ArgumentParser, Namespace

EXAMPLES = (
    'eval "$(ems completion bash)"',
    'eval "$(ems completion zsh)"',
    "ems completion fish | source",
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "shell", choices=("bash", "zsh", "fish"), metavar="SHELL", help="%(choices)s"
    )


def execute(options: Namespace) -> None:
    from argcomplete.shell_integration import shellcode

    print(shellcode(["ems"], shell=options.shell))

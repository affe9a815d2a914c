"""screener-cli key, sign and publish"""

import argparse
import getpass
import os
import sys
from dataclasses import fields, replace
from pathlib import Path

from screener_core.cli import values
from screener_core.cli.study import DONE, Commands
from screener_core.model.faults import Fault, InputError

VARIABLE = "SCREENER_PASSPHRASE"


def add_to(commands: Commands) -> None:
    key = commands.add_parser("key", help="make a signing key, or show a key's fingerprint")
    actions = key.add_subparsers(title="actions", metavar="ACTION", required=True)
    epilog = f"The passphrase comes from {VARIABLE} or a prompt."
    new = actions.add_parser("new", help="write KEY, under a passphrase, and KEY.pub", epilog=epilog)
    new.add_argument("key", metavar="KEY", type=Path)
    new.set_defaults(perform=_new)
    show = actions.add_parser("show", help="print a public key's fingerprint")
    show.add_argument("key", metavar="KEY.pub", type=Path)
    show.set_defaults(perform=_show)
    sign = commands.add_parser("sign", help="sign a policy in place", epilog=epilog)
    sign.add_argument("policy", metavar="POLICY", type=Path)
    sign.add_argument("--key", metavar="KEY", type=Path, required=True, help="a private key")
    sign.set_defaults(perform=_sign)
    _add_publish(commands.add_parser("publish", help="give a policy its version and dates", epilog=epilog))


def _add_publish(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("policy", metavar="POLICY", type=Path, help="a policy that a study wrote")
    parser.add_argument("out", metavar="OUT", type=Path, help="the file for the stations")
    parser.add_argument("--author", required=True)
    parser.add_argument("--name", help="default: that of the last version, or the policy's own")
    parser.add_argument("--version", metavar="N", type=int, help="default: one more than the last")
    parser.add_argument("--previous", metavar="FILE", type=Path, help="the last version; default: OUT")
    parser.add_argument("--valid-from", metavar="DAY", type=values.day)
    parser.add_argument("--valid-until", metavar="DAY", type=values.day)
    parser.add_argument(
        "--fair-share", metavar="S", type=values.share, help="ask everything of this share of items"
    )
    parser.add_argument("--note", help="a sentence to go ahead of the changes")
    parser.add_argument("--key", metavar="KEY", type=Path, help="sign with this private key")
    parser.set_defaults(perform=_publish)


def _new(options: argparse.Namespace) -> int:
    from screener_core.workflows.publishing.signing import new_key, public_path

    key = new_key(options.key, _passphrase(twice=True))
    print(f"Keep {options.key} to yourself, and give {public_path(options.key)} to the stations.")
    print(f"Fingerprint: {key.fingerprint}")
    return DONE


def _show(options: argparse.Namespace) -> int:
    from screener_core.workflows.publishing.signing import read_public_key

    print(read_public_key(options.key).fingerprint)
    return DONE


def _sign(options: argparse.Namespace) -> int:
    from screener_core.workflows.publishing.signing import sign_policy

    sign_policy(options.policy, options.key, _passphrase())
    print(f"Signed {options.policy} with {options.key}.")
    return DONE


def _publish(options: argparse.Namespace) -> int:
    from screener_core.workflows.policies import check_place_for_policy, load_policy
    from screener_core.workflows.publishing.release import draft_for, last_version_at, later_of, publish

    check_place_for_policy(options.out)
    policy = load_policy(options.policy)
    previous = load_policy(options.previous) if options.previous else None
    draft = draft_for(policy, later_of(previous, last_version_at(options.out)))
    given = {one.name: getattr(options, one.name) for one in fields(draft)}
    draft = replace(draft, **{name: value for name, value in given.items() if value is not None})
    passphrase = _passphrase() if options.key else ""
    done = publish(policy, draft, options.out, key=options.key, passphrase=passphrase, previous=previous)
    signed = "signed" if options.key else "not signed"
    print(f"Published {done.name}, version {draft.version}, as {options.out} ({signed}).")
    for change in done.publication.changes if done.publication else ():
        print(f"  {change}")
    return DONE


def _passphrase(twice: bool = False) -> str:
    if (given := os.environ.get(VARIABLE)) is not None:
        return given
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError(Fault(f"There is no terminal to ask for the passphrase. Set {VARIABLE}."))
    try:
        typed = getpass.getpass("Passphrase: ")
        if twice and getpass.getpass("The same again: ") != typed:
            raise InputError(Fault("The two passphrases differ."))
    except EOFError:
        raise InputError(Fault("No passphrase was typed.")) from None
    return typed

"""``countyline parties``: list the parties, or explain one and run its examples."""

import click

from ..common.errors import InputError
from ..common.text import one_line, plural
from ..rules import Party, list_parties, load_party
from ..rules.parties.explain import explain
from ..rules.scoring.examples import run_examples
from . import options
from .layout import wrapped

_INDENT = 14


@click.command("parties")
@click.argument("name", metavar="[ID]", required=False)
@click.option("--counties", is_flag=True, help="List the party's county codes instead.")
@options.as_json
def command(name: str | None, counties: bool, as_json: bool) -> None:
    """List the parties, or explain one and run its worked examples.

    ID is an edition such as arqp-2015, a bare id such as arqp for the coming event, or a party file of your own.

    \b
    countyline parties
    countyline parties arqp-2015
    """
    if name is None and counties:
        raise InputError("--counties needs a party, as in: countyline parties arqp --counties")
    if name is None:
        _list(as_json)
    elif counties:
        _counties(load_party(name), as_json)
    else:
        _explain(load_party(name), as_json)


def _facts(party: Party) -> dict[str, object]:
    return {
        "id": party.id,
        "name": party.name,
        "state": party.state,
        "checked": _checked(party),
        "periods": party.periods,
        "deadline": party.deadline,
        "notice": party.notice,
    }


def _checked(party: Party) -> int:
    return party.edition.checked or party.edition.year


def _day(party: Party) -> str:
    start = party.periods[0][0]
    return f"{start.day:2} {start:%b %Y}"


def _list(as_json: bool) -> None:
    parties = list_parties()
    if as_json:
        options.print_json({"parties": [_facts(party) for party in parties]})
        return
    newest = {party.family: party for party in parties}
    click.echo(f"{'ID':11}{'Party':24}{'Held':13}{'Rules of':10}{'County bonus':14}Coming event")
    for party in parties:
        bonus = party.rules.county_bonus
        pays = f"{bonus.points:,} at {bonus.qsos}" if bonus else "none"
        coming = load_party(party.family) if newest[party.family] is party else None
        event = f"{coming.id}  {_day(coming)}" if coming else ""
        click.echo(f"{party.id:11}{party.name:24}{_day(party):13}{_checked(party):<10}{pays:14}{event}".rstrip())
    click.echo("\nAn ID without its year is the coming event. For one party's rules: countyline parties ID")


def _counties(party: Party, as_json: bool) -> None:
    rows = [{"code": code, "name": party.place_name(code), "fips": fips} for fips, code in party.counties.items()]
    if as_json:
        options.print_json({"counties": rows})
        return
    for row in rows:
        click.echo(f"{row['code']:6}{row['name']}")


def _paragraph(heading: str, text: str) -> None:
    click.echo(wrapped(one_line(text), heading.ljust(_INDENT), hang=2))


def _explain(party: Party, as_json: bool) -> None:
    subjects, outcomes = explain(party), run_examples(party)
    if as_json:
        examples = [{"title": one.title, "score": one.score.score, "differences": one.differences} for one in outcomes]
        options.print_json(_facts(party) | {"rules": subjects, "examples": examples})
    else:
        click.echo(one_line(f"{party.name} ({party.id})"))
        click.echo(wrapped(party.notice or f"These rules were checked for {_checked(party)}.") + "\n")
        for subject, sentences in subjects.items():
            for index, sentence in enumerate(sentences):
                _paragraph("" if index else subject, sentence)
        for outcome in outcomes:
            click.echo()
            _paragraph("Example", outcome.title)
            verdict = f"WRONG: {'; '.join(outcome.differences)}" if outcome.differences else "ok"
            _paragraph("", f"{outcome.score.formula}: {verdict}")
    if failed := sum(bool(outcome.differences) for outcome in outcomes):
        raise InputError(
            f"{plural(failed, 'example')} did not give the figures expected. Mend the rule or the example."
        )

"""A newcomer's result as a paragraph and a table, ready for a paper."""

from dataclasses import replace

import glide
from experiments.board.standings import TUNED, Board, Standing
from experiments.board.suite import size_text
from experiments.board.tables import places_table
from experiments.exhibits.ranking import TEST_NOTE, measure_of
from experiments.render.latex import latex_text, to_latex
from experiments.render.widths import Width


def paragraph_of(board: Board, label: str, time_limit: float | None) -> str:
    """`time_limit` is the newcomer's own."""
    suite, ranked = board.suite, [own for own in board.divisions if own.has(label)]
    tracks = [division for division in ranked if division.name in suite.tracks.values()]
    limits = f"Every fit had {_limit_text(time_limit)}"
    if time_limit != suite.time_limit:
        limits = f"Its fits had {_limit_text(time_limit)} and those of the rivals {_limit_text(suite.time_limit)}"
    cases = {case for division in ranked for case in division.cases}
    is_tuned = any(chosen.label == label for chosen in board.chosen)
    sentences = [
        f"We compared {label} with the stored runs of other methods in glide-bench {glide.__version__} "
        f"({suite.title.lower()}), on {size_text([suite.seeds[case] for case in cases])}.",
        "All methods had the same tables, and were ranked on each of them.",
        f"{limits}, and a fit that failed lost to every one that ended.",
        f"The rivals were tuned for each simulated track on other seeds, {'as was' if is_tuned else 'unlike'} {label}.",
        TEST_NOTE,
        *(_result_in(division.title, division.standings[TUNED], label) for division in tracks or ranked),
    ]
    if failures := int(((board.defaults["label"] == label) & (board.defaults["status"] != "ok")).sum()):
        sentences.append(f"At its defaults, {failures} of its test fits failed or passed a limit.")
    sentences.append("GLIDE+ is the benchmark's own method, and was developed on the simulators behind most cases.")
    return " ".join(sentences)


def _limit_text(seconds: float | None) -> str:
    return f"a limit of {seconds:g} seconds" if seconds else "no time limit"


def _result_in(title: str, standing: Standing, label: str) -> str:
    place, others = standing.places[label], len(standing.first) - 1
    start, entrants = f"In the track “{title}” ({measure_of(standing.runs)}), it", len(standing.entrants)
    if place > 1:
        return f"{start} took place {place} of {entrants}, clearly behind {standing.leader}."
    if others:
        return f"{start} tied for the first place of {entrants} with {others} other{'s' if others > 1 else ''}."
    return f"{start} was first of {entrants}, clearly ahead of all others."


def for_a_paper(board: Board, paragraphs: dict[str, str], width: Width) -> dict[str, str | bytes]:
    """`paragraphs` are by label. The table's advice to the user is left out."""
    notes = ["The place is among the methods that took every table of the track.", TEST_NOTE]
    tables = {label: replace(places_table(board, label), notes=notes) for label in paragraphs}
    parts = [
        f"{latex_text(text)}\n\n{to_latex(replace(tables[label], name=f'places-{number}'), width)}"
        for number, (label, text) in enumerate(paragraphs.items(), 1)
    ]
    return {"result.tex": "\n".join(parts), "result.txt": "\n\n".join(paragraphs.values()) + "\n"} if parts else {}

"""The open questions on the terminal."""

from collections.abc import Sequence

from lopa.commands.terminal import printable
from lopa.language import Language
from lopa.model.questions import Question
from lopa.model.text import Text
from lopa.tables.question_table import choice_text, mapping_line


def print_questions(questions: Sequence[Question], say: Language, most: int | None = 12) -> None:
    """Each question, its choices with their effects and mapping lines, and how to answer."""
    if not questions:
        return
    for question in questions[:most]:
        print("\n" + printable(f"{say(question.cell)}: {say(question.text)}"))
        for choice in question.choices:
            print(printable(f"  - {say(choice_text(question, choice))}"))
            print(printable(f"      {mapping_line(choice.answer)}"))
    if most and len(questions) > most:
        print(say(Text("and {count} more", count=len(questions) - most)))
    advice = Text(
        "To answer, open the file with lopa serve and click your choice,\n"
        "or paste its line into a new text file and add --map with that file's name.\n"
        "To add to a mapping file that you have, give it to lopa check as --map and --write-map."
    )
    print(f"\n{say(advice)}\n")
